"""The checks that stand behind every status, made on the data as the user gave it."""
