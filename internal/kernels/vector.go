package kernels

// Dot returns xᵀy over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x):len(y)]
	n := vectorPart(len(x), 16)
	if n == 0 {
		return dotGo(x, y)
	}
	return dotAVX2(x[:n], y) + dotGo(x[n:], y[n:])
}

func dotGo(x, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

// NormSq returns ‖x‖².
func NormSq(x []float64) float64 { return Dot(x, x) }

// Mix sets dst = a·x + b·y. dst may be x or y.
func Mix(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst):len(x)], y[:len(dst):len(y)]
	n := vectorPart(len(dst), 8)
	if n > 0 {
		mixAVX2(dst[:n], a, x, b, y)
	}
	mixGo(dst[n:], a, x[n:], b, y[n:])
}

func mixGo(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

// AddScaled adds a·x to dst.
func AddScaled(dst []float64, a float64, x []float64) { Mix(dst, 1, dst, a, x) }

// Sweep forms u = a·v + b·x without storing it and returns ‖u‖² and xᵀu. Unless
// dst is nil, the same pass sets dst = keep·x + u. dst may be v or x.
func Sweep(dst []float64, keep, a float64, v []float64, b float64, x []float64) (uu, xu float64) {
	v = v[:len(x):len(v)]
	n := vectorPart(len(x), 8)
	var dstTail []float64
	if dst != nil {
		dstTail = dst[n:len(x):len(dst)]
	}
	if n > 0 {
		uu, xu = sweepAVX2(dst, keep, a, v, b, x[:n])
	}
	uuTail, xuTail := sweepGo(dstTail, keep, a, v[n:], b, x[n:])
	return uu + uuTail, xu + xuTail
}

func sweepGo(dst []float64, keep, a float64, v []float64, b float64, x []float64) (uu, xu float64) {
	v = v[:len(x)]
	for i, xi := range x {
		u := a*v[i] + b*xi
		uu += u * u
		xu += xi * u
		if dst != nil {
			dst[i] = keep*xi + u
		}
	}
	return uu, xu
}
