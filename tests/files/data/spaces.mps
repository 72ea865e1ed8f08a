* The model of plan.mps in fixed format, with spaces in its names and a blank set name.
NAME          MY PLAN
OBJSENSE
    MAX
ROWS
 N  PROFIT 1
 L  HOURS  A
 G  MIN 1
 E  BAL $ 1
 L  IN STOCK
COLUMNS
    X 1       PROFIT 1            3.   HOURS  A            2.
    X 1       MIN 1               1.   IN STOCK            1.
    X  1      PROFIT 1           5.5   HOURS  A            4.
    X  1      BAL $ 1             1.   IN STOCK            1.
    SPARE     PROFIT 1           -1.   BAL $ 1            -1.
RHS
    RHS 1     PROFIT 1           -7.   HOURS  A        1200.5
    RHS 1     MIN 1               1.   BAL $ 1             2.
    RHS 1     IN STOCK            8.   $ a comment
RANGES
              IN STOCK            6.
BOUNDS
 UP BND 1     X 1                 4.
 LO BND 1     X  1               -1.
 FR BND 1     SPARE
QUADOBJ
    X 1       X 1                -2.
    X 1       X  1                .5
    X  1      X  1               -1.
ENDATA
