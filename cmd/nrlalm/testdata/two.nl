g3 1 1 0	# minimise (x - 1)^2 + x, or maximise 3x - (x - 2)^2, subject to x <= 10
 1 1 2 0 0
 0 2
 0 0
 0 1 0
 0 0 0 1
 0 0 0 0 0
 1 2
 0 0
 0 0 0 0 0
C0
n0
O0 0
o5
o0
v0
n-1
n2
O1 1
o16
o5
o0
v0
n-2
n2
r
1 10
b
3
k0
J0 1
0 1
G0 1
0 1
G1 1
0 3
