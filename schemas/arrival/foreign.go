package arrival

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/linkedin/goavro/v2"

	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

func init() {
	// By default goavro trusts a count, and five bytes can ask for 32 GiB.
	goavro.MaxBlockCount = min(goavro.MaxBlockCount, 1<<20)
	goavro.MaxBlockSize = min(goavro.MaxBlockSize, 256<<20)
}

// avroRecord is a producer's own Avro schema for events: any record whose fields have an event's names, in
// any order. goavro resolves no schemas, so a record is decoded as it was written, and then read by name as JSON would be.
type avroRecord struct {
	fields []avro.Field
	ours   map[string]*avro.Type // those that an event has
	codec  *goavro.Codec         // of a record of those alone
}

func parseAvroSchema(text string) (*writerSchema, error) {
	record, err := avro.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("it is not an Avro record: %w", err)
	} else if record.Kind != "record" {
		return nil, errors.New("it is not an Avro record")
	}
	r := &avroRecord{fields: record.Fields, ours: map[string]*avro.Type{}}
	optional := map[string]bool{}
	var lines []string
	for _, f := range record.Fields {
		if optional[f.Name] = f.IsOptional(); !isOurs(f.Name) {
			continue
		}
		if err := checkShape(f.Type, fields.KindOf(f.Name) == fields.Records, false); err != nil {
			return nil, fmt.Errorf("%s: %w", words.Name(f.Name), err)
		}
		r.ours[f.Name] = f.Type
		lines = append(lines, fmt.Sprintf(`{"name":%q,"type":%s}`, f.Name, f.Source))
	}
	if r.codec, err = goavro.NewCodec(`{"type":"record","name":"muster.EventFields","fields":[` + strings.Join(lines, ",") + "]}"); err != nil {
		return nil, err
	}
	return newWriterSchema(optional, r.toJSON), nil
}

// checkShape admits only what an event can hold: scalars, and lists and maps of them or, for some fields, of flat records.
func checkShape(t *avro.Type, ofRecords, isItem bool) error {
	switch {
	case strings.HasPrefix(t.Logical, "local-"):
		return errors.New("a local timestamp has no time zone")
	case t.Items != nil && !isItem:
		return checkShape(t.Items, ofRecords, true)
	case t.Kind == "record" && ofRecords && isItem:
		for _, f := range t.Fields {
			if err := checkShape(f.Type, false, true); err != nil {
				return err
			}
		}
	case t.Items != nil || t.Kind == "record" || t.Kind == "null" || t.Kind == "fixed":
		return errors.New("an event's field must be a scalar, or a list or map of scalars")
	}
	for _, branch := range t.Branches {
		if branch.Kind == "null" {
			continue
		}
		if err := checkShape(branch, ofRecords, isItem); err != nil {
			return err
		}
	}
	return nil
}

// toJSON steps over the producer's own fields, so goavro never meets them, whatever their types.
func (r *avroRecord) toJSON(body []byte) ([]byte, error) {
	values, kept := avro.NewReader(body), make([]byte, 0, len(body))
	for _, f := range r.fields {
		if value := values.Value(f.Type); r.ours[f.Name] != nil {
			kept = append(kept, value...)
		}
	}
	var native any
	err := values.Close()
	if err == nil {
		native, _, err = r.codec.NativeFromBinary(kept)
	}
	if err != nil {
		return nil, fmt.Errorf("not valid Avro for its schema: %w", err)
	}
	record, _ := native.(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(record)) {
		if record[name], err = plain(r.ours[name], record[name]); err != nil {
			return nil, &schemas.FieldError{Field: name, Cause: err.Error()}
		}
	}
	return json.Marshal(record)
}

var errNotUTF8 = errors.New("not valid UTF-8")

// plain turns goavro's value into one that encoding/json writes faithfully.
func plain(t *avro.Type, value any) (_ any, err error) {
	if wrapper, ok := value.(map[string]any); ok && t.Kind == "union" { // goavro wraps a union in a map of one entry
		for name, inner := range wrapper {
			value, t = inner, branchNamed(t, name)
		}
	}
	switch v := value.(type) {
	case []any:
		for i := 0; i < len(v) && err == nil; i++ {
			v[i], err = plain(memberOf(t, ""), v[i])
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if !utf8.ValidString(key) {
				return nil, errNotUTF8
			}
			if v[key], err = plain(memberOf(t, key), v[key]); err != nil {
				break
			}
		}
	default:
		return plainScalar(value)
	}
	return value, err
}

// branchNamed finds the list, map or record that goavro calls name. Any other branch is a scalar, whose type does not matter.
func branchNamed(union *avro.Type, name string) *avro.Type {
	found := &avro.Type{}
	for _, branch := range union.Branches {
		switch branch.Kind {
		case name:
			return branch
		case "record":
			found = branch
		}
	}
	return found
}

// memberOf gives the type of a record's field, or of any item of a list or a map.
func memberOf(t *avro.Type, key string) *avro.Type {
	if i := slices.IndexFunc(t.Fields, func(f avro.Field) bool { return f.Name == key }); i >= 0 {
		return t.Fields[i].Type
	}
	return cmp.Or(t.Items, &avro.Type{})
}

func plainScalar(value any) (any, error) {
	switch v := value.(type) {
	case []byte:
		return plainScalar(string(v))
	case string:
		if !utf8.ValidString(v) {
			return nil, errNotUTF8
		}
	case float32:
		if _, err := plainScalar(float64(v)); err != nil {
			return nil, err
		}
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("%v is not a finite number", v)
		}
	case *big.Rat:
		f, _ := v.Float64()
		return plainScalar(f)
	case time.Time:
		if v.Year() > 9999 {
			return v.UnixMilli(), nil // to be refused with the hint about microseconds
		}
		return schemas.TimeOf(v).String(), nil
	case time.Duration:
		return nil, errors.New("a time of day has no date")
	}
	return value, nil
}
