"""The interior point method: its start, its steps, its regularization and its termination."""
