package avro

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// Marker starts a value in single-object encoding. The schema's fingerprint follows it.
const Marker = "\xc3\x01"

// Form is a way to write a schema without its documentation and defaults.
type Form int

// The forms.
const (
	Canonical Form = iota // the specification's Parsing Canonical Form
	Goavro                // what goavro takes for that: it keeps the braces round a logical type
	Logical               // the canonical form with its logical types, which is all that a reader needs
)

// Text writes the schema in a form.
func (t *Type) Text(form Form) string { return t.text(form, map[*Type]bool{}) }

func (t *Type) text(form Form, written map[*Type]bool) string {
	if t.Name != "" && written[t] {
		return fmt.Sprintf("%q", t.Name)
	}
	written[t] = true
	var parts []string
	switch t.Kind {
	case "record":
		for _, f := range t.Fields {
			parts = append(parts, fmt.Sprintf(`{"name":%q,"type":%s}`, f.Name, f.Type.text(form, written)))
		}
		return fmt.Sprintf(`{"name":%q,"type":"record","fields":[%s]}`, t.Name, strings.Join(parts, ","))
	case "enum":
		return fmt.Sprintf(`{"name":%q,"type":"enum","symbols":["%s"]}`, t.Name, strings.Join(t.Symbols, `","`))
	case "fixed":
		return fmt.Sprintf(`{"name":%q,"type":"fixed","size":%d}`, t.Name, t.Size)
	case "array":
		return `{"type":"array","items":` + t.Items.text(form, written) + "}"
	case "map":
		return `{"type":"map","values":` + t.Items.text(form, written) + "}"
	case "union":
		for _, branch := range t.Branches {
			parts = append(parts, branch.text(form, written))
		}
		return "[" + strings.Join(parts, ",") + "]"
	}
	switch {
	case t.Logical != "" && form == Goavro:
		return fmt.Sprintf(`{"type":%q}`, t.Kind)
	case t.Logical != "" && form == Logical:
		return fmt.Sprintf(`{"type":%q,"logicalType":%q}`, t.Kind, t.Logical)
	}
	return fmt.Sprintf("%q", t.Kind)
}

// Header gives the ten bytes that start a value in single-object encoding: the marker,
// and the CRC-64-AVRO fingerprint of the schema in a form.
func (t *Type) Header(form Form) string {
	const polynomial = 0xc15d213aa4d7a795 // the specification starts the sum with it too
	sum := uint64(polynomial)
	for _, b := range []byte(t.Text(form)) {
		sum ^= uint64(b)
		for range 8 {
			sum = sum>>1 ^ polynomial*(sum&1)
		}
	}
	return string(binary.LittleEndian.AppendUint64([]byte(Marker), sum))
}
