package compare

import (
	"slices"
	"strings"
	"testing"
)

func TestVerdicts(t *testing.T) {
	for want, utilities := range map[string][]float64{
		"b wins with a utility of 110.00: 10.00 (10.0%) more than c.":       {50, 110, 100},
		"a wins with a utility of 1,000.50: 0.50 (under 0.1%) more than b.": {1000.5, 1000},
		"b and c tie with a utility of 100.00: 50.00 (100.0%) more than a.": {50, 100, 100.001},
		"a, b and c tie with a utility of 0.00.":                            {0, 0, 0},
		"b wins with a utility of -1.00: 4.00 more than a.":                 {-5, -1},
		"": {7},
	} {
		r := Report{Rows: []Row{{Algorithm: "exact", Refused: "too large"}}}
		for i, utility := range utilities {
			r.Rows = append(r.Rows, Row{Algorithm: string(rune('a' + i)), Figures: &Figures{Utility: utility}})
		}
		if got := r.rankings()[0].verdict(); got != want {
			t.Errorf("%v: got %q, want %q", utilities, got, want)
		}
	}
}

func TestVariedValuesAreShownInOrder(t *testing.T) {
	for given, want := range map[string]string{
		"100 5 20": "5 20 100", "1h 90s 10m": "90s 10m 1h", "10-20 1-5 1-3": "1-3 1-5 10-20", "uniform skewed 3": "uniform skewed 3",
	} {
		r := variedReport("p", strings.Fields(given)...)
		var got []string
		for _, c := range r.rankings() {
			got = append(got, c[0].Value)
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %v", given, got)
		}
		if render(t, r.WriteHTML) != render(t, variedReport("p", got...).WriteHTML) {
			t.Errorf("%s: the page depends on the order in which the values were given", given)
		}
	}
}
