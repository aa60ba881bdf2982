g3 1 1 0	# minimise an integer x
 1 0 1 0 0
 0 0
 0 0
 0 0 0
 0 0 0 1
 0 1 0 0 0
 0 1
 0 0
 0 0 0 0 0
O0 0
n0
b
3
k0
G0 1
0 1
