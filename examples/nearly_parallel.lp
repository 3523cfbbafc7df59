\Problem name: nearly_parallel
\ Only x = 1, y = 0 satisfies both rows, so the optimum is 0. But x = 0, y = 1
\ misses by just 1e-12, which any usual tolerance accepts. Try it with --exact.
Maximize
 y
Subject To
 a: x + y = 1
 b: x + 1.000000000001 y = 1
End
