package schemas

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/linkedin/goavro/v2"
)

func codecOf(t testing.TB, schema string) *goavro.Codec {
	t.Helper()
	codec, err := goavro.NewCodec(schema)
	if err != nil {
		t.Fatal(err)
	}
	return codec
}

// released has the headers that releases have written or read. The standard ones are also what fastavro 1.14 computes.
var released = map[string][2]string{
	"event.avsc":    {"c301152b1339b8ca3602", "c3016e55d27402a5d255"},
	"decision.avsc": {"c301d6788f4f47330cfd", "c3012892703d569f1e88"},
}

func TestFingerprints(t *testing.T) {
	texts, found := slices.Concat(EventSchemas(), DecisionSchemas()), 0
	for i, v := range slices.Concat(eventVersions, decisionVersions) {
		codec := codecOf(t, texts[i])
		canonical := strings.ReplaceAll(codec.CanonicalSchema(), `{"type":"long"}`, `"long"`)
		header := func(c *goavro.Codec) string {
			return fmt.Sprintf("c301%x", binary.LittleEndian.AppendUint64(nil, c.Rabin))
		}
		got := [2]string{fmt.Sprintf("%x", v.header), fmt.Sprintf("%x", v.goavroHeader)}
		if want := [2]string{header(codecOf(t, canonical)), header(codec)}; got != want {
			t.Errorf("%s has the headers %v, and by goavro %v", v.file, got, want)
		}
		if want, isReleased := released[v.file]; isReleased {
			if found++; got != want {
				t.Errorf("%s has changed, which strands what was written with it: headers %v, want %v", v.file, got, want)
			}
		}
	}
	if found != len(released) {
		t.Error("a released schema has gone")
	}
}

func TestEveryLineOfASchemaHasItsDoc(t *testing.T) {
	for _, text := range slices.Concat(EventSchemas(), DecisionSchemas()) {
		var schema struct{ Fields []struct{ Name, Doc string } }
		if err := json.Unmarshal([]byte(text), &schema); err != nil {
			t.Fatal(err)
		}
		for _, f := range schema.Fields {
			if f.Doc == "" {
				t.Errorf("%s has no doc", f.Name)
			}
		}
	}
}

// asJSON gives goavro's value as encoding/json reads our JSON: without unions'
// wrappers, nulls and empty collections.
func asJSON(value any) any {
	switch v := value.(type) {
	case time.Time:
		return TimeOf(v).String()
	case int32:
		return float64(v)
	case int64:
		return float64(v)
	case []any:
		var items []any
		for _, item := range v {
			items = append(items, asJSON(item))
		}
		if items == nil {
			return nil
		}
		return items
	case map[string]any:
		members := map[string]any{}
		for key, member := range v {
			if slices.Contains([]string{"double", "int", "string", "long.timestamp-millis"}, key) {
				return asJSON(member)
			}
			if member = asJSON(member); member != nil {
				members[key] = member
			}
		}
		if len(members) == 0 {
			return nil
		}
		return members
	}
	return value
}

// viaGoavro checks that goavro sees in avro the fields that text has, and gives
// its own encoding of them, with maps in any order.
func viaGoavro(t *testing.T, codec *goavro.Codec, avro, text []byte) []byte {
	t.Helper()
	native, rest, err := codec.NativeFromBinary(avro[AvroHeaderBytes:])
	if err != nil || len(rest) > 0 {
		t.Fatalf("goavro reads %s with %d bytes left: %v", text, len(rest), err)
	}
	var want any
	if err := json.Unmarshal(text, &want); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	if got := asJSON(native); !reflect.DeepEqual(got, asJSON(want)) {
		t.Fatalf("goavro reads\n%v\nfor\n%v", got, want)
	}
	theirs, err := codec.SingleFromNative(nil, native)
	if err != nil {
		t.Fatal(err)
	}
	return theirs
}

func TestEventCodecsAgreeWithGoavro(t *testing.T) {
	codec, r := codecOf(t, EventSchema()), newRandom(1)
	for range 2000 {
		e := r.event()
		avro, text := e.AppendAvro(nil), e.AppendJSON(nil)
		for _, encoded := range [][]byte{avro, viaGoavro(t, codec, avro, text)} {
			got, err := DecodeEvent(encoded)
			clear(encoded) // the event must not depend on it
			if err != nil || !reflect.DeepEqual(got, e) {
				t.Fatalf("Avro of %s\ngave %s, %v", text, got.AppendJSON(nil), err)
			}
		}
		if got, err := ParseEvent(text, Opt[Time]{}); err != nil || !reflect.DeepEqual(got, e) {
			t.Fatalf("%s\ngave %s, %v", text, got.AppendJSON(nil), err)
		}
	}
}

func TestDecisionCodecsAgreeWithGoavro(t *testing.T) {
	codec, r := codecOf(t, DecisionSchema()), newRandom(2)
	for range 2000 {
		d := r.decision()
		avro, text := d.AppendAvro(nil), d.AppendJSON(nil)
		for _, encoded := range [][]byte{avro, viaGoavro(t, codec, avro, text)} {
			if got, err := DecodeDecision(encoded); err != nil || !reflect.DeepEqual(got, d) {
				t.Fatalf("Avro of %s\ngave %s, %v", text, got.AppendJSON(nil), err)
			}
		}
		if got, err := ParseDecision(text); err != nil || !reflect.DeepEqual(got, d) {
			t.Fatalf("%s\ngave %s, %v", text, got.AppendJSON(nil), err)
		}
	}
}

func TestEqualEventsGiveEqualBytes(t *testing.T) {
	a := Event{Type: WorkerEvent, Worker: &Worker{Place: XY(0, 1), Meta: []Pair[string]{{"a", "1"}, {"b", "2"}}}}
	b := Event{Type: WorkerEvent, Worker: &Worker{
		Place: XY(math.Copysign(0, -1), 1), Meta: []Pair[string]{{"b", "2"}, {"a", "1"}},
		Skills: []string{}, RadiusKm: Opt[float64]{Value: 3},
	}}
	if !bytes.Equal(a.AppendAvro(nil), b.AppendAvro(nil)) {
		t.Errorf("%x and %x", a.AppendAvro(nil), b.AppendAvro(nil))
	}
}

// taskWith gives a task that has nothing after its place but the given bytes in one field.
func taskWith(field, raw string) []byte {
	names := EventType("").Fields()[:31] // those of event.avsc
	at := slices.Index(names, field)
	plain := (&Event{Type: TaskEvent, ID: "t", Task: &Task{Place: XY(1, 2)}}).AppendAvro(nil)
	return slices.Concat(plain[:len(plain)-(len(names)-at)], []byte(raw), make([]byte, len(names)-at-1))
}

func TestAvroBlocks(t *testing.T) {
	// A block with its size, as Java's blocking encoder writes, and a plain one.
	e, err := DecodeEvent(taskWith("skills", "\x03\x08\x02a\x02b"+"\x02\x02c\x00"))
	if err != nil || !slices.Equal(e.Task.Skills, []string{"a", "b", "c"}) {
		t.Errorf("got %s, %v", e.AppendJSON(nil), err)
	}
}

func TestBadAvro(t *testing.T) {
	good := taskWith("meta", "\x00")
	for want, avro := range map[string][]byte{
		"not in Avro single-object encoding":        []byte("{}"),
		"unknown Avro schema":                       (&Decision{Type: Expired}).AppendAvro(nil),
		"1 bytes follow":                            append(good, 0),
		"skills: in the Avro record: a count of":    taskWith("skills", "\xfe\xff\xff\xff\x0f"),
		"has 513 entries, and the limit is 512":     taskWith("skills", "\x82\x08"+strings.Repeat("\x00", 514)),
		"budget: NaN is not a finite number":        taskWith("budget", "\x02\x00\x00\x00\x00\x00\x00\xf8\x7f"),
		"choice 2 where the schema has 2":           taskWith("budget", "\x04"),
		"max_tasks: not a field of a task event":    taskWith("max_tasks", "\x02\x02"),
		"meta: in the Avro record: a count of -922": taskWith("meta", "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01\x00"),
		"larger than the limit":                     make([]byte, 3*MaxEventBytes),
	} {
		if _, err := DecodeEvent(avro); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for n := range good {
		if _, err := DecodeEvent(good[:n]); err == nil {
			t.Errorf("the first %d of %d bytes were taken for an event", n, len(good))
		}
	}
}

// Each line of the samples is a record in hexadecimal, as fastavro wrote it from
// the published schema, and its JSON.
func TestReleasedRecordsStillOpen(t *testing.T) {
	samples, err := os.ReadFile("testdata/v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(samples)) {
		digits, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		avro, _ := hex.DecodeString(digits)
		var got []byte
		if strings.Contains(want, `"round"`) {
			var d Decision
			d, err = DecodeDecision(avro)
			got = d.AppendJSON(nil)
		} else {
			var e Event
			e, err = DecodeEvent(avro)
			got = e.AppendJSON(nil)
		}
		if err != nil || string(got) != want {
			t.Errorf("got  %s, %v\nwant %s", got, err, want)
		}
	}
}

var report = Event{Type: WorkerEvent, ID: "w12345", Time: 1767600000000, Worker: &Worker{
	Place: LatLon(22.24379, 114.12452), Skills: []string{"Plumbing", "gas", "tiling"}, SpeedKmh: Some(25.5), RadiusKm: Some(10.0),
}}

func TestAllocations(t *testing.T) {
	avro, text, buffer := report.AppendAvro(nil), report.AppendJSON(nil), make([]byte, 0, 1024)
	priced := Event{Type: WorkerEvent, ID: "w", Worker: &Worker{Place: XY(0, 0), Skills: report.Worker.Skills, Fees: []Pair[Money]{{"PLUMBING ", 1}}}}
	decision := newRandom(1).decision()
	for name, c := range map[string]struct {
		most float64
		run  func()
	}{
		"DecodeEvent":         {3, func() { _, _ = DecodeEvent(avro) }},
		"ParseEvent":          {3, func() { _, _ = ParseEvent(text, Opt[Time]{}) }},
		"Validate":            {0, func() { _ = priced.Validate() }},
		"Event.AppendAvro":    {0, func() { report.AppendAvro(buffer) }},
		"Event.AppendJSON":    {0, func() { report.AppendJSON(buffer) }},
		"Decision.AppendAvro": {0, func() { decision.AppendAvro(buffer) }},
		"FoldSkill":           {0, func() { FoldSkill(" gas ") }},
	} {
		if got := testing.AllocsPerRun(20, c.run); got > c.most {
			t.Errorf("%s allocates %v times, want at most %v", name, got, c.most)
		}
	}
}

func FuzzDecodeEvent(f *testing.F) {
	for r, i := newRandom(3), 0; i < 20; i++ {
		e := r.event()
		f.Add(e.AppendAvro(nil))
	}
	f.Add(taskWith("skills", "\xfe\xff\xff\xff\x0f"))
	f.Fuzz(func(t *testing.T, avro []byte) {
		if e, err := DecodeEvent(avro); err == nil && e.Validate() == nil {
			survivesBothCodecs(t, e)
		}
	})
}

func FuzzDecodeDecision(f *testing.F) {
	for r, i := newRandom(4), 0; i < 20; i++ {
		d := r.decision()
		f.Add(d.AppendAvro(nil))
	}
	f.Fuzz(func(t *testing.T, avro []byte) {
		if d, err := DecodeDecision(avro); err == nil {
			if again, err := DecodeDecision(d.AppendAvro(nil)); err != nil || again.ID != d.ID || len(again.Crew) != len(d.Crew) {
				t.Errorf("%+v became %+v, %v", d, again, err)
			}
		}
	})
}

func survivesBothCodecs(t *testing.T, e Event) {
	t.Helper()
	if got, err := DecodeEvent(e.AppendAvro(nil)); err != nil || !reflect.DeepEqual(got, e) {
		t.Errorf("in Avro, %s became %s, %v", e.AppendJSON(nil), got.AppendJSON(nil), err)
	}
	if got, err := ParseEvent(e.AppendJSON(nil), Opt[Time]{}); err != nil || !reflect.DeepEqual(got, e) {
		t.Errorf("in JSON, %s became %s, %v", e.AppendJSON(nil), got.AppendJSON(nil), err)
	}
}

// BenchmarkEvent sets each codec beside the general library that it replaces.
func BenchmarkEvent(b *testing.B) {
	avro, text, codec := report.AppendAvro(nil), report.AppendJSON(nil), codecOf(b, EventSchema())
	buffer := make([]byte, 0, 1024)
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"DecodeEvent", func() { _, _ = DecodeEvent(avro) }},
		{"goavro", func() { _, _, _ = codec.NativeFromBinary(avro[AvroHeaderBytes:]) }},
		{"ParseEvent", func() { _, _ = ParseEvent(text, Opt[Time]{}) }},
		{"encoding/json", func() { _ = json.Unmarshal(text, new(map[string]any)) }},
		{"Validate", func() { _ = report.Validate() }},
		{"AppendAvro", func() { report.AppendAvro(buffer) }},
		{"AppendJSON", func() { report.AppendJSON(buffer) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.run()
			}
		})
	}
}
