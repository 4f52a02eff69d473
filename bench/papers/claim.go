package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/consumers/compare"
)

// The papers say "similar" and "much". These are our readings of the words.
const (
	nearWithin = 0.05
	farTimes   = 1.2
)

// timingNoise is how far two timings must differ for one to be called faster.
const timingNoise = 0.1

type measure struct {
	name string
	of   func(*compare.Figures) float64
}

var (
	utility = measure{"utility", func(f *compare.Figures) float64 { return f.Utility }}
	cpu     = measure{"CPU", func(f *compare.Figures) float64 { return f.CPUS }}
)

// claim is a statement about the ratio of one algorithm's figure to its rivals'.
type claim struct {
	says    string
	measure measure
	subject string
	rivals  []string
	hardest func([]float64) float64 // which rival's figure to take
	wants   string
	holds   func(ratio float64) bool
}

func above(says string, m measure, subject string, rivals ...string) claim {
	return claim{says, m, subject, rivals, slices.Max[[]float64], "> 1", func(r float64) bool { return r > 1 }}
}

func faster(says, subject string, rivals ...string) claim {
	const most = 1 - timingNoise
	return claim{says, cpu, subject, rivals, slices.Min[[]float64], fmt.Sprintf("< %v", most), func(r float64) bool { return r < most }}
}

func slower(says, subject string, rivals ...string) claim {
	const least = 1 + timingNoise
	return claim{says, cpu, subject, rivals, slices.Max[[]float64], fmt.Sprintf("> %v", least), func(r float64) bool { return r > least }}
}

func farAbove(says string, m measure, subject string, rivals ...string) claim {
	c := above(says, m, subject, rivals...)
	c.wants, c.holds = fmt.Sprintf("≥ %v", farTimes), func(r float64) bool { return r >= farTimes }
	return c
}

func near(says string, m measure, subject, rival string) claim {
	c := above(says, m, subject, rival)
	c.wants, c.holds = fmt.Sprintf("1 ± %v", nearWithin), func(r float64) bool { return math.Abs(r-1) <= nearWithin }
	return c
}

// trial is each algorithm's figures on one seed; nil where it refused.
type trial map[string]*compare.Figures

// ratio is NaN, for which no claim holds, if an algorithm refused.
func (c claim) ratio(t trial) float64 {
	var figures []float64
	for _, name := range append([]string{c.subject}, c.rivals...) {
		if t[name] == nil {
			return math.NaN()
		}
		figures = append(figures, c.measure.of(t[name]))
	}
	own, rival := figures[0], c.hardest(figures[1:])
	if own == rival {
		return 1
	}
	return own / rival
}

// judge gives the claim's row of the table.
func (c claim) judge(trials []trial) []string {
	var ratios []float64
	held := 0
	for _, t := range trials {
		ratio := c.ratio(t)
		if ratios = append(ratios, ratio); c.holds(ratio) {
			held++
		}
	}
	verdict := fmt.Sprintf("**on %d of %d seeds**", held, len(trials))
	switch held {
	case len(trials):
		verdict = "yes"
	case 0:
		verdict = "**no**"
	}
	test := fmt.Sprintf("%s of `%s` ÷ `%s` %s", c.measure.name, c.subject, strings.Join(c.rivals, "`, `"), c.wants)
	return []string{c.says, test, fmt.Sprintf("%.3f to %.3f", slices.Min(ratios), slices.Max(ratios)), verdict}
}
