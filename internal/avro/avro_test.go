package avro

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/linkedin/goavro/v2"
)

const everything = `{"type":"record","name":"R","namespace":"a","doc":"x","fields":[
	{"name":"flag","type":"boolean"},
	{"name":"n","type":{"type":"int"},"default":1},
	{"name":"f","type":"float"},
	{"name":"e","type":{"type":"enum","name":"b.E","symbols":["X","Y"]}},
	{"name":"hash","type":{"type":"fixed","name":"H","size":2}},
	{"name":"m","type":{"type":"map","values":{"type":"array","items":["bytes","double","H"]}}},
	{"name":"next","type":["null","R"]}]}`

const aValue = `{"flag":true,"n":-70000,"f":1.5,"e":"Y","hash":"ab","m":{"k":[{"bytes":"q"},{"double":2},{"a.H":"cd"}],"":[]},
	"next":{"a.R":{"flag":false,"n":0,"f":0,"e":"X","hash":"ef","m":{},"next":null}}}`

func parse(t testing.TB, schema string) *Type {
	t.Helper()
	parsed, err := Parse(schema)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// encode has goavro write a value that is given in Avro's JSON encoding.
func encode(t testing.TB, schema, value string) []byte {
	t.Helper()
	codec, err := goavro.NewCodec(schema)
	if err != nil {
		t.Fatal(err)
	}
	native, _, err := codec.NativeFromTextual([]byte(value))
	if err != nil {
		t.Fatal(err)
	}
	binary, err := codec.BinaryFromNative(nil, native)
	if err != nil {
		t.Fatal(err)
	}
	return binary
}

// The header is the one that fastavro 1.14 computes.
func TestFingerprint(t *testing.T) {
	if got := fmt.Sprintf("%x", parse(t, everything).Header(Canonical)); got != "c301138daac9c44fbc8f" {
		t.Errorf("got %s for %s", got, parse(t, everything).Text(Canonical))
	}
}

func TestAValueEndsWhereGoavroEndsIt(t *testing.T) {
	schema, value := parse(t, everything), encode(t, everything, aValue)
	if r := NewReader(append(value, "more"...)); !bytes.Equal(r.Value(schema), value) || r.Err != nil {
		t.Errorf("%q is left, %v", r.Buf, r.Err)
	}
	for n := range value {
		r := NewReader(value[:n])
		if r.Value(schema); r.Err == nil {
			t.Errorf("the first %d of %d bytes were taken for a value", n, len(value))
		}
	}
}

func TestConvert(t *testing.T) {
	outline := `{"type":"record","name":"R","fields":[{"name":"e","type":{"type":"enum","name":"E","symbols":["A"SYMBOL]}},
		{"name":"stops","type":{"type":"array","items":{"type":"record","name":"S","fields":[{"name":"n","type":"long"}INNER]}}}OUTER]}`
	earlier := strings.NewReplacer("SYMBOL", "", "INNER", "", "OUTER", "").Replace(outline)
	later := strings.NewReplacer("SYMBOL", `,"B"`, "INNER", `,{"name":"kind","type":["null","string"],"default":null}`,
		"OUTER", `,{"name":"tags","type":{"type":"array","items":"string"},"default":[]}`).Replace(outline)
	const plain = `{"e":"A","stops":[{"n":7}]}`
	for _, c := range []struct{ from, to, value, want string }{
		{earlier, later, plain, `{"e":"A","stops":[{"n":7,"kind":null}],"tags":[]}`},
		{later, earlier, `{"e":"A","stops":[{"n":7,"kind":{"string":"drop"}}],"tags":["x"]}`, plain},
	} {
		got, err := Convert(nil, encode(t, c.from, c.value), parse(t, c.from), parse(t, c.to))
		if want := encode(t, c.to, c.want); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s gave %x, %v; want %x", c.value, got, err, want)
		}
	}
	_, err := Convert(nil, encode(t, later, `{"e":"B","stops":[],"tags":[]}`), parse(t, later), parse(t, earlier))
	if !strings.Contains(fmt.Sprint(err), `unknown symbol "B"`) {
		t.Errorf("a later symbol gave %v", err)
	}
}

func FuzzSchemaAndValue(f *testing.F) {
	f.Add(everything, encode(f, everything, aValue))
	f.Fuzz(func(t *testing.T, source string, value []byte) {
		schema, err := Parse(source)
		if err != nil {
			return
		}
		schema.Header(Canonical)
		r := NewReader(value)
		r.Value(schema)
		if _, err := Convert(nil, value, schema, schema); err == nil && r.Close() != nil {
			t.Errorf("%x converts, and is no value: %v", value, r.Err)
		}
	})
}
