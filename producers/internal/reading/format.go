package reading

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // so that zones are known where the system has none

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/locale"
)

// Format settles what a file can leave open. Each field is named after its
// flag, and may be empty: it is needed only when a message asks for it.
type Format struct {
	TZ           string // the zone of local times: Europe/Paris, UTC or +01:00
	DateOrder    string // "dmy", "mdy" or "ymd"
	DST          string // "earlier" or "later", in an hour that daylight saving repeats or skips
	Decimal      string // "point" or "comma"
	NumericTimes string // "unix", or "serial" for a spreadsheet's count of days
	Encoding     string // of text with no byte-order mark: windows-1251, shift_jis, gbk…
	Sheet        string // of a workbook
}

// Validate checks each field.
func (f Format) Validate() error {
	if _, err := f.locale(); err != nil {
		return err
	}
	_, err := f.encoding()
	return err
}

func (f Format) locale() (locale.Options, error) {
	o := locale.Options{DateOrder: f.DateOrder, DST: f.DST, Decimal: f.Decimal, NumericTimes: f.NumericTimes}
	for _, c := range []struct {
		flag, value string
		choices     []string
	}{
		{"date-order", f.DateOrder, []string{"dmy", "mdy", "ymd"}},
		{"dst", f.DST, []string{"earlier", "later"}},
		{"decimal", f.Decimal, []string{"point", "comma"}},
		{"numeric-times", f.NumericTimes, []string{"unix", "serial"}},
	} {
		if c.value != "" && !slices.Contains(c.choices, c.value) {
			return o, fmt.Errorf("--%s: %s is not one of %s", c.flag, words.Quote(c.value), strings.Join(c.choices, ", "))
		}
	}
	var known bool
	if o.Zone, known = zoneNamed(f.TZ); !known {
		return o, fmt.Errorf("--tz: unknown time zone %s; give a name such as America/New_York or UTC, or an offset such as +01:00", words.Quote(f.TZ))
	}
	return o, nil
}

func zoneNamed(name string) (*time.Location, bool) {
	if fixed, ok := locale.FixedZone(name); ok || name == "" {
		return fixed, true
	}
	if strings.EqualFold(name, "utc") {
		return time.UTC, true
	}
	zone, err := time.LoadLocation(name)
	return zone, err == nil
}

// Windows' numbers for the code pages that the registries know by other names.
var codePages = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
	"latin-1": "latin1", "utf16": "utf-16le",
}

// encoding gives UTF-8 if none is named.
func (f Format) encoding() (encoding.Encoding, error) {
	name := strings.ToLower(cmp.Or(f.Encoding, "utf-8"))
	if usual, ok := codePages[name]; ok {
		name = usual
	}
	if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, fmt.Errorf("--encoding: unknown encoding %s; give one such as windows-1252, windows-1251, shift_jis, gbk or euc-kr", words.Quote(f.Encoding))
}
