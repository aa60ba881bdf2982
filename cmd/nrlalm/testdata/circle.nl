g3 1 1 0	# minimise x + y subject to x^2 + y^2 = 2
 2 1 1 0 1
 1 0
 0 0
 2 0 0
 0 0 0 1
 0 0 0 0 0
 2 2
 0 0
 0 0 0 0 0
C0
o0
o5
v0
n2
o5
v1
n2
O0 0
n0
x2
0 -0.5
1 -2
r
4 2
b
3
3
k1
1
J0 2
0 0
1 0
G0 2
0 1
1 1
