"""OPC UA, by subscription or polling."""
