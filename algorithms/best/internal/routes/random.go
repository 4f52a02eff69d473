package routes

import "math/bits"

// random is SplitMix64: a few instructions a draw, inlined, and the same on every processor.
type random uint64

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func (r *random) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	return mix(uint64(*r))
}

// below draws from 0 to n-1.
func (r *random) below(n int) int {
	high, _ := bits.Mul64(r.next(), uint64(n))
	return int(high)
}

// unit draws from [0, 1).
func (r *random) unit() float64 { return float64(float64(int64(r.next()>>11)) * 0x1p-53) }
