"""One module for each command. Its docstring is its help, and it has three functions:

add_arguments(parser)     declares the options
measure(args)             returns raw figures that JSON can hold
present(data, report)     turns them into tables and plots, and never measures
"""
