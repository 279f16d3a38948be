"""Plant"""
