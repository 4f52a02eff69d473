package mssc

import "testing"

func TestBestGroupsIsTheMinimumOfEquation4(t *testing.T) {
	for _, m := range []int{2, 3, 10, 100, 5000} {
		for _, degT := range []float64{1, 3, 20, 900} {
			s := shape{m: float64(m), n: 1000, degT: degT, degW: float64(m) * degT / 1000, ns: 500}
			want := 2
			for groups := 3; groups <= m; groups++ {
				if s.divideCost(groups) < s.divideCost(want) {
					want = groups
				}
			}
			if got := s.bestGroups(); got != want {
				t.Errorf("%d tasks of degree %v: g is %d, want %d", m, degT, got, want)
			}
		}
	}
}
