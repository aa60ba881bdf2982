g3 1 1 0	# minimise y subject to x^2 = -1 and y = 1
 2 2 1 0 2
 1 0
 0 0
 1 0 0
 0 0 0 1
 0 0 0 0 0
 2 1
 0 0
 0 0 0 0 0
C0
o5
v0
n2
C1
n0
O0 0
n0
x1
0 1
r
4 -1
4 1
b
3
3
k1
1
J0 1
0 0
J1 1
1 1
G0 1
1 1
