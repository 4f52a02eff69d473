package schemas

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
)

var folder = cases.Fold() // stateless, unlike the other casers

// FoldSkill gives the form in which skills are compared: without outer spaces,
// and with Unicode's full case folding. It does not allocate for ASCII text
// that has no capitals.
func FoldSkill(skill string) string {
	skill = strings.TrimSpace(skill)
	if isASCII(skill) {
		return strings.ToLower(skill)
	}
	return folder.String(skill)
}

// sameSkill compares as FoldSkill does, without allocating for ASCII.
func sameSkill(a, b string) bool {
	if isASCII(a) && isASCII(b) {
		return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b))
	}
	return a == b || FoldSkill(a) == FoldSkill(b)
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
