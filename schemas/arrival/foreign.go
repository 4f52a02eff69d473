package arrival

import (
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

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

func init() {
	// By default goavro trusts a count, and five bytes can ask for 32 GiB.
	goavro.MaxBlockCount = min(goavro.MaxBlockCount, 1<<20)
	goavro.MaxBlockSize = min(goavro.MaxBlockSize, 256<<20)
}

// writerSchema is a producer's own schema for events: any record whose fields
// have an event's names, in any order. goavro resolves no schemas, so a record
// is decoded as it was written, and then read by name as JSON would be.
type writerSchema struct {
	json  bool // the record is JSON text
	codec *goavro.Codec
	shape shape
}

// shape says where a value has unions, which goavro wraps in a map of one entry.
type shape struct {
	union  bool
	fields map[string]shape // of a record
	items  *shape           // of an array or a map
}

func parseWriterSchema(text string) (*writerSchema, error) {
	var record struct {
		Type   string
		Fields []struct {
			Name string
			Type any
		}
	}
	if err := json.Unmarshal([]byte(text), &record); err != nil || record.Type != "record" {
		return nil, errors.New("it is not an Avro record")
	}
	s := &writerSchema{shape: shape{fields: map[string]shape{}}}
	var err error
	for _, f := range record.Fields {
		if s.shape.fields[f.Name], err = shapeOf(f.Type, false); err != nil {
			return nil, fmt.Errorf("%s: %w", words.Name(f.Name), err)
		}
	}
	if s.codec, err = goavro.NewCodec(text); err != nil {
		return nil, err
	}
	return s, nil
}

// shapeOf admits only what an event can hold: scalars, and lists and maps of
// them. That leaves out recursion and items of no bytes, with which a small
// record could take any amount of time and memory.
func shapeOf(avroType any, isItem bool) (shape, error) {
	var s shape
	switch t := avroType.(type) {
	case string:
		if slices.Contains([]string{"boolean", "int", "long", "float", "double", "string", "bytes"}, t) {
			return s, nil
		}
	case []any:
		return unionShape(t, isItem)
	case map[string]any:
		switch kind := t["type"]; {
		case kind == "enum":
			return s, nil
		case kind == "array" && !isItem:
			items, err := shapeOf(t["items"], true)
			return shape{items: &items}, err
		case kind == "map" && !isItem:
			items, err := shapeOf(t["values"], true)
			return shape{items: &items}, err
		case strings.HasPrefix(fmt.Sprint(t["logicalType"]), "local-"):
			return s, errors.New("a local timestamp has no time zone")
		default:
			return shapeOf(kind, isItem)
		}
	}
	return s, errors.New("an event's field must be a scalar, or a list or map of scalars")
}

func unionShape(branches []any, isItem bool) (shape, error) {
	s := shape{union: true}
	for _, branch := range branches {
		if branch == "null" {
			continue
		}
		b, err := shapeOf(branch, isItem)
		if err != nil {
			return s, err
		}
		if b.items != nil {
			s.items = b.items
		}
	}
	return s, nil
}

func (s *writerSchema) decode(body []byte) (schemas.Event, error) {
	if !s.json {
		native, rest, err := s.codec.NativeFromBinary(body)
		if err == nil && len(rest) > 0 {
			err = fmt.Errorf("%d bytes follow the end of the record", len(rest))
		}
		if err != nil {
			return schemas.Event{}, fmt.Errorf("not valid Avro for its schema: %w", err)
		}
		record, _ := native.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(record)) {
			if record[name], err = s.shape.fields[name].plain(record[name]); err != nil {
				return schemas.Event{}, &schemas.FieldError{Field: name, Cause: err.Error()}
			}
		}
		if body, err = json.Marshal(record); err != nil {
			return schemas.Event{}, err
		}
	}
	return schemas.ParseEvent(body, schemas.Opt[schemas.Time]{})
}

var errNotUTF8 = errors.New("not valid UTF-8")

// plain turns goavro's value into one that encoding/json writes faithfully.
func (s shape) plain(value any) (_ any, err error) {
	if wrapper, ok := value.(map[string]any); ok && s.union {
		for _, inner := range wrapper {
			value = inner
		}
	}
	switch v := value.(type) {
	case []any:
		for i := 0; i < len(v) && err == nil; i++ {
			v[i], err = s.items.plain(v[i])
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			if !utf8.ValidString(key) {
				return nil, errNotUTF8
			}
			if v[key], err = s.items.plain(v[key]); err != nil {
				break
			}
		}
	default:
		return plainScalar(value)
	}
	return value, err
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
