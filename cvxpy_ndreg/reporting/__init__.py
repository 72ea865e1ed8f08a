"""The record of a solve, its log and its plot."""
