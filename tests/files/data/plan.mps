* Every section, in free format.
NAME plan
OBJSENSE
    MAX
ROWS
 N profit
 L labour
 G demand
 E balance
 L stock
COLUMNS
    chairs profit 3 labour 2
    chairs demand 1 stock 1
    tables profit 5.5 labour 4
    tables balance 1 stock 1
    spare profit -1 balance -1
RHS
    rhs profit -7 labour 1200.5
    rhs demand 1 balance 2
    rhs stock 8
RANGES
    rng stock 6
BOUNDS
 UP bnd chairs 4
 LO bnd tables -1
 FR bnd spare
QUADOBJ
    chairs chairs -2
    chairs tables 0.5
    tables tables -1
ENDATA
