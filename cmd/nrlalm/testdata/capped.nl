g3 1 1 0	# maximise -(x - 3)^2 - (y - 3)^2 subject to x^2 <= 4 and the bound y <= 1
 2 1 1 0 0
 1 1
 0 0
 1 2 1
 0 0 0 1
 0 0 0 0 0
 1 2
 0 0
 0 0 0 0 0
C0
o5
v0
n2
O0 1
o16
o0
o5
o0
v0
n-3
n2
o5
o0
v1
n-3
n2
r
1 4
b
3
1 1
k1
1
J0 1
0 0
G0 2
0 0
1 0
