package generate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/muster-dispatch/muster/schemas"
)

// stream names one use of a workload's seed.
type stream uint64

const (
	taskStream stream = iota + 1
	workerStream
	taskTimeStream
	workerTimeStream
	layoutStream
)

// dice draws the values of one worker or task.
type dice struct{ *rand.Rand }

func newDice(seed uint64, s stream, index int) dice {
	// Neighbouring seeds of a PCG start out alike, so scramble them.
	key := scramble(scramble(seed) + uint64(s))
	return dice{rand.New(rand.NewPCG(scramble(key+uint64(index)), scramble(key^^uint64(index))))}
}

// scramble is the output function of SplitMix64.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) uniform(r Range) float64 { return r.Min + float64(d.Float64()*(r.Max-r.Min)) }

func (d dice) whole(r Range) int { return int(r.Min) + int(d.Float64()*(r.Max-r.Min+1)) }

// normal draws from a Gaussian, and raises a result below least to it.
func (d dice) normal(mean, deviation, least float64) float64 {
	return max(least, mean+float64(d.NormFloat64()*deviation))
}

// bell is MS-SC's "Gaussian within a range": N(0, 0.2²) on [-1, 1], mapped to r.
func (d dice) bell(r Range) float64 {
	half := (r.Max - r.Min) / 2
	return min(r.Max, d.normal(r.Min+half, 0.2*half, r.Min))
}

// inSquare is a uniform place on a plane, to the metre.
func (d dice) inSquare(sideKm float64) schemas.Place {
	side := Range{0, sideKm}
	return schemas.XY(round(d.uniform(side), 3), round(d.uniform(side), 3))
}

func pick[T any](d dice, from []T) T { return from[d.IntN(len(from))] }

func round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(x*scale) / scale
}

func cents(amount float64) schemas.Money { return schemas.MoneyOf(round(amount, 2)) }

// lottery draws indexes in proportion to weights. It holds their running sums.
type lottery []float64

func newLottery(n int, weight func(i int) float64) lottery {
	sums, sum := make(lottery, n), 0.0
	for i := range sums {
		sum += weight(i)
		sums[i] = sum
	}
	return sums
}

func (l lottery) draw(d dice) int {
	i, _ := slices.BinarySearch(l, d.Float64()*l[len(l)-1])
	return i
}

// skillPool is the skills s0, s1, …, whose popularity follows Zipf's law. A skew
// of 0 makes them equally common.
type skillPool struct {
	names      []string
	popularity lottery
}

func newSkillPool(kinds int, skew float64) skillPool {
	pool := skillPool{popularity: newLottery(kinds, func(i int) float64 { return math.Pow(float64(i+1), -skew) })}
	for i := range kinds {
		pool.names = append(pool.names, "s"+strconv.Itoa(i))
	}
	return pool
}

// draw gives n different skills, or all if there are fewer.
func (p skillPool) draw(d dice, n int) []string {
	const tries = 32
	var chosen []int
	for range min(n, len(p.names)) {
		skill := p.popularity.draw(d)
		for try := 0; slices.Contains(chosen, skill); try++ {
			if try < tries {
				skill = p.popularity.draw(d)
			} else { // the common skills are all taken, and the rest too rare to wait for
				skill = (skill + 1) % len(p.names)
			}
		}
		chosen = append(chosen, skill)
	}
	slices.Sort(chosen)
	var skills []string
	for _, skill := range chosen {
		skills = append(skills, p.names[skill])
	}
	return skills
}

// priced gives each key an amount, as a sorted map.
func priced(keys []string, amount func() float64) []schemas.Pair[schemas.Money] {
	var pairs []schemas.Pair[schemas.Money]
	for _, key := range slices.Sorted(slices.Values(keys)) {
		pairs = append(pairs, schemas.Pair[schemas.Money]{Key: key, Value: cents(amount())})
	}
	return pairs
}
