g3 1 1 0	# The largest box whose faces and edges are limited
 3 2 1 1 0	# variables, constraints, objectives, ranges, equalities
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints
 3 3 3	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# network variables, functions, byte order, flags
 0 0 0 0 0	# discrete variables
 6 3	# entries in the Jacobian, the gradient
 7 6	# longest names
 1 0 0 0 0	# defined variables
S4 1 scaling_factor
0 2.5
V3 0 0	# base = length * width
o2
v0
v1
C0	# surface
o0
v3
o2
v2
o0
v0
v1
C1	# edges
n0
O0 1	# volume
o2
v3
v2
d1
0 .5
x2
0 1.5
1 1e0
r
1 15
0 -1e30 20
b
2 0
0 0 Infinity
0 0 1
k2
2
4
J0 3
0 0
1 0
2 0
J1 3
0 1
1 1
2 1
G0 3
0 0
1 0
2 0
