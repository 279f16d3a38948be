"""Who may do what, and the guards in front of every route."""
