package dense

import "github.com/nrlalm/nrlalm/internal/kernels"

// Forward overwrites y with L⁻¹y. L is a unit lower triangle of y's order, and is
// the identity but for its first k columns, which are in l.
func Forward(y, l []float64, stride, k int) {
	m, j := stride, 0
	for ; j+4 <= k; j += 4 {
		s, t := (*[4]float64)(y[j:]), l[j*m+j:(j+3)*m+len(y)]
		s[1] -= t[1] * s[0]
		s[2] -= t[2]*s[0] + t[m+2]*s[1]
		s[3] -= t[3]*s[0] + t[m+3]*s[1] + t[2*m+3]*s[2]
		if useAVX2 {
			subtractFourAVX2(y[j+4:], t[4:], m, s)
		} else {
			subtractFourGo(y[j+4:], t[4:], m, s)
		}
	}
	for ; j < k; j++ {
		below, s := y[j+1:], y[j]
		for i, v := range l[j*m+j+1:][:len(below)] {
			below[i] -= s * v
		}
	}
}

// Backward overwrites y with L⁻ᵀy, for L as in Forward.
func Backward(y, l []float64, stride, k int) {
	m, j := stride, k-1
	for ; j >= k&^3; j-- {
		y[j] -= kernels.Dot(l[j*m+j+1:j*m+len(y)], y[j+1:])
	}
	for j -= 3; j >= 0; j -= 4 {
		s, t := (*[4]float64)(y[j:]), l[j*m+j:(j+3)*m+len(y)]
		if useAVX2 {
			dotFourAVX2(y[j+4:], t[4:], m, s)
		} else {
			dotFourGo(y[j+4:], t[4:], m, s)
		}
		s[2] -= t[2*m+3] * s[3]
		s[1] -= t[m+3]*s[3] + t[m+2]*s[2]
		s[0] -= t[3]*s[3] + t[2]*s[2] + t[1]*s[1]
	}
}

// subtractFourGo subtracts As from y, where A has four columns.
func subtractFourGo(y, a []float64, stride int, s *[4]float64) {
	a0, a1, a2, a3 := a[:len(y)], a[stride:][:len(y)], a[2*stride:][:len(y)], a[3*stride:][:len(y)]
	s0, s1, s2, s3 := s[0], s[1], s[2], s[3]
	for i, v := range y {
		y[i] = v - s0*a0[i] - s1*a1[i] - s2*a2[i] - s3*a3[i]
	}
}

// dotFourGo subtracts Aᵀy from s, where A has four columns.
func dotFourGo(y, a []float64, stride int, s *[4]float64) {
	a0, a1, a2, a3 := a[:len(y)], a[stride:][:len(y)], a[2*stride:][:len(y)], a[3*stride:][:len(y)]
	s0, s1, s2, s3 := s[0], s[1], s[2], s[3]
	for i, v := range y {
		s0, s1, s2, s3 = s0-a0[i]*v, s1-a1[i]*v, s2-a2[i]*v, s3-a3[i]*v
	}
	*s = [4]float64{s0, s1, s2, s3}
}
