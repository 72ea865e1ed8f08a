\Problem name: plan
Maximize
 profit: 3 chairs + 5.5 tables - spare + 7
   + [ -2 chairs^2 + chairs * tables - tables ^ 2 ] / 2
Subject To
 labour: 2 chairs + 4 tables <= 1200.5
 demand: chairs >= 1   \ a standing order
 balance: tables - spare = 2
 stock: 2 <= chairs + tables <= 8
Bounds
 chairs <= 4
 -1 <= tables
 spare free
End
