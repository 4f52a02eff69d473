// These tests run in the later muster that later.txt describes.
package fields_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/linkedin/goavro/v2"

	"github.com/muster-dispatch/muster/producers/importer"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	when   = `"time":"2026-01-05T08:00:00.000Z"`
	task   = `{"type":"task","id":"t",` + when + `,"x":1,"y":2`
	worker = `{"type":"worker","id":"w",` + when + `,"x":1,"y":2`
	round  = `"id":"d","round":1,` + when
)

func parse(text string) (schemas.Event, error) {
	return schemas.ParseEvent([]byte(text), schemas.Opt[schemas.Time]{})
}

// wantSchema has goavro read a value by the schema that it should be in.
func wantSchema(t *testing.T, value []byte, schema string) {
	t.Helper()
	codec, err := goavro.NewCodec(schema)
	if err != nil {
		t.Fatal(err)
	}
	if _, rest, err := codec.NativeFromBinary(value[schemas.AvroHeaderBytes:]); err != nil || len(rest) > 0 {
		t.Errorf("%x is not in the right version: %v, with %d bytes left", value, err, len(rest))
	}
}

func TestLaterEventsUseTheOldestSchemaThatHoldsThem(t *testing.T) {
	for text, version := range map[string]int{
		task + `,"budget":5}`:                  1,
		task + `,"urgency":0}`:                 2,
		task + `,"favourites":["a","b"]}`:      2,
		task + `,"depot_x":3,"depot_y":4}`:     2,
		task + `,"parts":{"kg":1.5,"pipe":2}}`: 2,
		worker + `,"van":"small"}`:             2,
		worker + `,"rests":[{"start_by":"2026-01-05T12:00:00.000Z","duration_s":60},{"duration_s":0}]}`: 2,
		`{"type":"task_amended","id":"t",` + when + `,"x":1,"y":2,"budget":5}`:                          2,
		`{"type":"task_handed","id":"t",` + when + `,"heirs":["a"]}`:                                    2,
		`{"type":"worker_seen","id":"w",` + when + `,"lat":1,"lon":2}`:                                  2,
	} {
		e, err := parse(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		wantSchema(t, e.AppendAvro(nil), schemas.EventSchemas()[version-1])
		if got, err := schemas.DecodeEvent(e.AppendAvro(nil)); err != nil || string(got.AppendJSON(nil)) != text {
			t.Errorf("%s became %s, %v", text, got.AppendJSON(nil), err)
		}
	}
}

func TestLaterDecisionsUseTheOldestSchemaThatHoldsThem(t *testing.T) {
	const planned = `{"type":"planned",` + round + `,"worker":"w","stops":[{`
	for text, version := range map[string]int{
		planned + `"task":"t","start":"2026-01-05T09:00:00.000Z"}],"seq":0}`:                  1,
		planned + `"errand":"depot","task":"t","start":"2026-01-05T09:00:00.000Z"}],"seq":0}`: 2,
		`{"type":"expired",` + round + `,"depot_start":"2026-01-05T09:00:00.000Z","seq":0}`:   2,
		`{"type":"doubted",` + round + `,"task":"t","seq":0}`:                                 2,
	} {
		d, err := schemas.ParseDecision([]byte(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		wantSchema(t, d.AppendAvro(nil), schemas.DecisionSchemas()[version-1])
		if got, err := schemas.DecodeDecision(d.AppendAvro(nil)); err != nil || string(got.AppendJSON(nil)) != text {
			t.Errorf("%s became %s, %v", text, got.AppendJSON(nil), err)
		}
	}
}

func TestLaterFieldsAreChecked(t *testing.T) {
	for text, want := range map[string]string{
		task + `,"urgency":101}`:                                              "urgency: is 101, but must be from 0 to 100",
		task + `,"urgensy":1}`:                                                `did you mean "urgency"?`,
		worker + `,"urgency":1}`:                                              "urgency: not a field of a worker event",
		task + `,"favourites":"a|b|c"}`:                                       "favourites: has 3 entries, and the limit is 2",
		task + `,"depot_lat":1,"depot_lon":2}`:                                "depot_lat: plane and earth are mixed",
		task + `,"depot_x":1}`:                                                "depot_y: missing, though depot_x is given",
		task + `,"parts":{"kg":-1}}`:                                          `parts: "kg": -1 is negative`,
		worker + `,"van":"smal"}`:                                             `van: unknown van "smal"; did you mean "small"?`,
		worker + `,"rests":[{"duration_s":1},{}]}`:                            "rests: entry 2: duration_s: missing",
		worker + `,"rests":[{"duration":1}]}`:                                 `rests: entry 1: duration: unknown field; did you mean "duration_s"?`,
		worker + `,"rests":[{"start_after":9,"start_by":8,"duration_s":1}]}`:  "rests: entry 1: start_by: the window ends",
		worker + `,"rests":[1]}`:                                              "rests: expected a list of objects",
		`{"type":"worker_seen","id":"w","time":0,"x":1,"y":2,"skills":["a"]}`: "skills: not a field of a worker_seen event",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngave %v\nwant %s", text, err, want)
		}
	}
	seen := schemas.Event{Type: "worker_seen", ID: "w", Worker: &schemas.Worker{Place: schemas.XY(1, 2), Van: "small"}}
	if err := seen.Validate(); err == nil || !strings.Contains(err.Error(), "van: not a field") {
		t.Errorf("a field that its type lacks would be dropped: %v", err)
	}
}

func TestLaterFieldsAreImported(t *testing.T) {
	for _, c := range []struct {
		o         importer.Options
		csv, want string
	}{
		{
			importer.Options{As: "task", Map: map[string]string{"depot": "to", "favourites": "first+second"}},
			"time,lat,lon,Severity,to,first,second,parts\n2026-01-05T08:00:00Z,1,2,7,POINT (4 3),a,b,kg=2\n",
			`"urgency":7,"favourites":["a","b"],"depot_lat":3,"depot_lon":4,"parts":{"kg":2}}`,
		},
		{
			importer.Options{As: "worker"},
			"time,lat,lon,van,rests\n2026-01-05T08:00:00Z,1,2,Long Wheelbase,\"[{\"\"duration_s\"\":60}]\"\n",
			`"van":"long_wheelbase","rests":[{"duration_s":60}]}`,
		},
	} {
		var out bytes.Buffer
		c.o.Stdin, c.o.Warn = strings.NewReader(c.csv), func(string) {}
		if _, err := importer.Convert(t.Context(), "-", c.o, &out); err != nil || !strings.Contains(out.String(), c.want) {
			t.Errorf("got %s, %v\nwant %s", &out, err, c.want)
		}
	}
}
