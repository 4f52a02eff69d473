package compare

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ranking is the rows of one case, from the highest utility down. Refusals come last.
type ranking []Row

// rankings gives the cases in the order in which people are shown them: by the
// varied parameter if its values are quantities, and otherwise as they were given.
func (r *Report) rankings() []ranking {
	var cases []ranking
	for _, row := range r.Rows {
		i := slices.IndexFunc(cases, func(c ranking) bool { return c[0].Value == row.Value })
		if i < 0 {
			i, cases = len(cases), append(cases, nil)
		}
		cases[i] = append(cases[i], row)
	}
	for _, c := range cases {
		slices.SortStableFunc(c, func(a, b Row) int { return cmp.Compare(shownUtility(b), shownUtility(a)) })
	}
	if !slices.ContainsFunc(cases, func(c ranking) bool { return quantitiesIn(c[0].Value) == nil }) {
		slices.SortStableFunc(cases, func(a, b ranking) int { return slices.Compare(quantitiesIn(a[0].Value), quantitiesIn(b[0].Value)) })
	}
	return cases
}

// shownUtility is rounded as the table rounds it, so that rows which look equal rank equal.
func shownUtility(row Row) float64 {
	if row.Figures == nil {
		return math.Inf(-1)
	}
	return math.Round(100*row.Utility) / 100
}

var rangeOfValues = regexp.MustCompile(`^([\d.]+)-([\d.]+)$`)

// quantitiesIn reads a number, a duration or a range such as 5-10. It gives nil for anything else.
func quantitiesIn(value string) []float64 {
	parts := []string{value}
	if m := rangeOfValues.FindStringSubmatch(value); m != nil {
		parts = m[1:]
	}
	var quantities []float64
	for _, part := range parts {
		n, err := strconv.ParseFloat(part, 64)
		if err != nil {
			span, err := time.ParseDuration(part)
			if err != nil {
				return nil
			}
			n = span.Seconds()
		}
		quantities = append(quantities, n)
	}
	return quantities
}

// rank counts from 1. Rows of equal utility share one.
func (c ranking) rank(row Row) int {
	return 1 + slices.IndexFunc(c, func(other Row) bool { return shownUtility(other) == shownUtility(row) })
}

// top is the highest figure of a measure. Some row must have figures.
func (c ranking) top(m measure) float64 {
	top := math.Inf(-1)
	for _, row := range c {
		if row.Figures != nil {
			top = max(top, m.of(row.Figures))
		}
	}
	return top
}

// verdict names the winner and its margin. It is empty if fewer than two algorithms ran.
func (c ranking) verdict() string {
	if len(c) < 2 || c[1].Figures == nil {
		return ""
	}
	var winners []string
	for _, row := range c {
		if c.rank(row) == 1 {
			winners = append(winners, row.Algorithm)
		}
	}
	amount, last := decimals(2), len(winners)-1
	verdict := fmt.Sprintf("%s wins with a utility of %s", winners[0], amount(c[0].Utility))
	if last > 0 {
		verdict = fmt.Sprintf("%s and %s tie with a utility of %s", strings.Join(winners[:last], ", "), winners[last], amount(c[0].Utility))
	}
	if len(winners) == len(c) || c[len(winners)].Figures == nil {
		return verdict + "."
	}
	next := c[len(winners)]
	margin := c[0].Utility - next.Utility
	switch share := margin / next.Utility; {
	case next.Utility <= 0: // a share of nothing, or of a loss, would mean nothing
		return fmt.Sprintf("%s: %s more than %s.", verdict, amount(margin), next.Algorithm)
	case share < 0.001:
		return fmt.Sprintf("%s: %s (under 0.1%%) more than %s.", verdict, amount(margin), next.Algorithm)
	default:
		return fmt.Sprintf("%s: %s (%s) more than %s.", verdict, amount(margin), percent(share), next.Algorithm)
	}
}
