package importer

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/muster-dispatch/muster/internal/words"
)

const (
	degrees      = `([-+−]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)`
	commaDegrees = `([-+−]?\d+,\d+)`
)

var (
	// Well-known text, which has the longitude first.
	wktPoint = regexp.MustCompile(`(?i)^(?:SRID=4326;\s*)?POINT\s*Z?\s*\(\s*` + degrees + `\s+` + degrees + `(?:\s+[-+.\d]+)?\s*\)$`)

	latitudeFirst = []*regexp.Regexp{
		// Open-data portals put an address before the pair.
		regexp.MustCompile(`^(?:[^()]*\n)?\(\s*` + degrees + `°?\s*[,;]\s*` + degrees + `°?\s*\)$`),
		regexp.MustCompile(`^\(?` + degrees + `°?(?:\s*[,;]\s*|\s+)` + degrees + `°?\)?$`),
		regexp.MustCompile(`^\(?` + commaDegrees + `(?:\s*;\s*|,?\s+)` + commaDegrees + `\)?$`),
	}
	// 42,35 is as likely one number as two.
	loneComma = regexp.MustCompile(`^[-+−]?\d+,\d+$`)
	compass   = regexp.MustCompile(`^\(?([\d.]+)\s*°?\s*([NS])[,;\s]*([\d.]+)\s*°?\s*([EW])\)?$`)
)

// splitPlace takes both coordinates from one cell.
func splitPlace(cell string) (lat, lon string, err error) {
	cell = strings.TrimSpace(cell)
	if m := wktPoint.FindStringSubmatch(cell); m != nil {
		return m[2], m[1], nil
	}
	for _, pattern := range latitudeFirst {
		if m := pattern.FindStringSubmatch(cell); m != nil && !loneComma.MatchString(cell) {
			return m[1], m[2], nil
		}
	}
	if m := compass.FindStringSubmatch(cell); m != nil {
		sign := map[string]string{"S": "-", "W": "-"}
		return sign[m[2]] + m[1], sign[m[4]] + m[3], nil
	}
	var geoJSON struct {
		Type        string
		Coordinates []json.Number
	}
	switch {
	case strings.EqualFold(cell, "POINT EMPTY"):
		return "", "", nil
	case json.Unmarshal([]byte(cell), &geoJSON) == nil && geoJSON.Type == "Point" && len(geoJSON.Coordinates) >= 2:
		return geoJSON.Coordinates[1].String(), geoJSON.Coordinates[0].String(), nil
	case strings.HasPrefix(cell, "["):
		return "", "", fmt.Errorf("%s is ambiguous: such a list may start with either coordinate; give lat and lon in columns of their own", words.Quote(cell))
	}
	return "", "", fmt.Errorf("%s is not a place such as (lat, lon) or POINT (lon lat)", words.Quote(cell))
}

// isZero reports whether a cell is 0, however it is written.
func isZero(cell string) bool {
	return strings.Contains(cell, "0") && strings.Trim(strings.TrimSuffix(cell, "e+00"), "0.,-+ ") == ""
}
