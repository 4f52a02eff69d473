package arrival

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linkedin/goavro/v2"

	"github.com/muster-dispatch/muster/schemas"
)

const taskJSON = `{"type":"task","id":"t","time":"2026-01-05T08:00:00.000Z","x":1.5,"y":2,"skills":["a"],"budget":20.1,"meta":{"string":"s"}}`

// A producer's own schema: fewer fields, in another order, of other types.
const ownSchema = `{"type":"record","name":"Order","fields":[
	{"name":"id","type":"string"},
	{"name":"budget","type":["float","null"]},
	{"name":"meta","type":["null",{"type":"map","values":["null","string"]}]},
	{"name":"time","type":{"type":"long","logicalType":"timestamp-micros"}},
	{"name":"type","type":"string"},
	{"name":"skills","type":{"type":"array","items":{"type":"enum","name":"Skill","symbols":["a"]}}},
	{"name":"x","type":"double"}, {"name":"y","type":"int"}]}`

func ownRecord(t testing.TB, changes map[string]any) []byte {
	t.Helper()
	record := map[string]any{
		"id": "t", "type": "task", "time": time.UnixMilli(1767600000000), "x": 1.5, "y": 2, "skills": []string{"a"},
		"budget": goavro.Union("float", 20.1), "meta": goavro.Union("map", map[string]any{"string": goavro.Union("string", "s")}),
	}
	for name, value := range changes {
		record[name] = value
	}
	codec, err := goavro.NewCodec(ownSchema)
	if err != nil {
		t.Fatal(err)
	}
	body, err := codec.BinaryFromNative(nil, record)
	if err != nil {
		t.Fatal(err)
	}
	return body
}

func framed(id uint32, body []byte) []byte {
	return append(binary.BigEndian.AppendUint32([]byte{0}, id), body...)
}

// fakeRegistry answers as Confluent's does, unless status is set.
type fakeRegistry struct {
	Decoder
	server           *httptest.Server
	requests, status atomic.Int64
}

func startRegistry(t *testing.T) *fakeRegistry {
	replies := map[int]registryReply{
		1: {Schema: schemas.EventSchema()},
		2: {Schema: ownSchema},
		3: {Schema: "{}", SchemaType: "JSON"},
		4: {Schema: "message A {}", SchemaType: "PROTOBUF"},
		5: {Schema: `{"type":"record","name":"A","fields":[{"name":"id","type":["null","A"]}]}`},
		6: {Schema: `{"type":"record","name":"A","fields":[{"name":"skills","type":{"type":"array","items":"null"}}]}`},
		7: {Schema: `{"type":"record","name":"A","fields":[{"name":"start_before","type":"long"}]}`},
		8: {Schema: `{"type":"record","name":"A","fields":[{"name":"skills","type":{"type":"array","items":"string"}}]}`},
	}
	f := &fakeRegistry{}
	f.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.requests.Add(1)
		id, _ := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/base/schemas/ids/"))
		reply, known := replies[id]
		if _, password, _ := r.BasicAuth(); password != "secret" {
			w.WriteHeader(http.StatusUnauthorized)
		} else if status := f.status.Load(); status != 0 {
			http.Error(w, "<html>", int(status))
		} else if !known {
			w.WriteHeader(http.StatusNotFound)
			reply.ErrorCode = schemaNotFound
		}
		_ = json.NewEncoder(w).Encode(reply)
	}))
	t.Cleanup(f.server.Close)
	var err error
	if f.Registry, err = NewRegistry(strings.Replace(f.server.URL, "//", "//user:secret@", 1) + "/base"); err != nil {
		t.Fatal(err)
	}
	return f
}

func TestEveryEncodingGivesTheSameEvent(t *testing.T) {
	task, err := schemas.ParseEvent([]byte(taskJSON), schemas.Opt[schemas.Time]{})
	if err != nil {
		t.Fatal(err)
	}
	r := startRegistry(t)
	for name, value := range map[string][]byte{
		"single object":    task.AppendAvro(nil),
		"JSON":             []byte("\ufeff " + taskJSON + "\n"),
		"published schema": framed(1, task.AppendAvro(nil)[schemas.AvroHeaderBytes:]),
		"own schema":       framed(2, ownRecord(t, nil)),
		"JSON schema":      framed(3, []byte(taskJSON)),
	} {
		for range 2 {
			if e, err := r.Decode(t.Context(), value); err != nil || string(e.AppendJSON(nil)) != taskJSON {
				t.Errorf("%s: got %s, %v", name, e.AppendJSON(nil), err)
			}
		}
	}
	if n := r.requests.Load(); n != 3 {
		t.Errorf("%d requests for 3 schemas", n)
	}
}

func TestUnusableRecords(t *testing.T) {
	r := startRegistry(t)
	for want, value := range map[string][]byte{
		"no registry can have it":     framed(1<<31, nil),
		"the record is empty":         nil,
		"starts with 68 69":           []byte("hi"),
		"time: missing":               []byte(`{"type":"worker_left","id":"w"}`),
		"id: missing":                 (&schemas.Event{Type: schemas.WorkerLeft}).AppendAvro(nil),
		"does not have it":            framed(99, nil),
		"its type is PROTOBUF":        framed(4, nil),
		"schema 5: id: an event's":    framed(5, nil),
		"schema 6: skills: an event":  framed(6, nil),
		`did you mean "start_by"`:     framed(7, []byte{2}),
		"not valid Avro":              framed(8, []byte("\xfe\xff\xff\xff\x0f")),
		"1 bytes follow":              framed(2, append(ownRecord(t, nil), 0)),
		"x: NaN is not a finite":      framed(2, ownRecord(t, map[string]any{"x": math.NaN()})),
		"id: not valid UTF-8":         framed(2, ownRecord(t, map[string]any{"id": "\xff"})),
		"budget: -1 is negative":      framed(2, ownRecord(t, map[string]any{"budget": goavro.Union("float", -1)})),
		"larger than the limit of 51": framed(2, make([]byte, schemas.MaxEventBytes)),
	} {
		if _, err := r.Decode(t.Context(), value); !strings.Contains(fmt.Sprint(err), want) || errors.Is(err, ErrRegistryAway) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := new(Decoder).Decode(t.Context(), framed(1, nil)); !strings.Contains(fmt.Sprint(err), "no schema registry is configured") {
		t.Errorf("with no registry: %v", err)
	}
}

func TestARegistryInTroubleCostsNoEvent(t *testing.T) {
	r := startRegistry(t)
	value := framed(2, ownRecord(t, nil))
	for _, status := range []int64{200, 302, 401, 404, 429, 503} {
		r.status.Store(status)
		if _, err := r.Decode(t.Context(), value); !errors.Is(err, ErrRegistryAway) {
			t.Errorf("status %d: %v", status, err)
		}
	}
	r.status.Store(0)
	if _, err := r.Decode(t.Context(), value); err != nil {
		t.Errorf("once it is back: %v", err)
	}
	r.server.Close()
	if _, err := r.Decode(t.Context(), framed(1, nil)); !errors.Is(err, ErrRegistryAway) || strings.Contains(err.Error(), "secret") {
		t.Errorf("once it is gone: %v", err)
	}
}

// A registry may answer an id that it lacks with a plain 404, as a server that is no registry does.
func TestAPlain404BlamesTheRecordOnlyIfTheRegistryIsThere(t *testing.T) {
	for name, pages := range map[string]map[string]string{
		"it lists its types":    {"/schemas/types": `["AVRO"]`},
		"it lists its subjects": {"/subjects": ` []`},
		"it has another schema": {"/schemas/ids/1": `{"schema":"{}","schemaType":"JSON"}`},
		"it is a web site":      {"/subjects": "<html>"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if pages[r.URL.Path] == "" {
				http.Error(w, `{"error_code":404,"message":"HTTP 404 Not Found"}`, http.StatusNotFound)
			}
			fmt.Fprint(w, pages[r.URL.Path])
		}))
		defer server.Close()
		registry, err := NewRegistry(server.URL)
		if err != nil {
			t.Fatal(err)
		}
		d, want := Decoder{registry}, errNoSchema
		if name == "it is a web site" {
			want = ErrRegistryAway
		}
		_, _ = d.Decode(t.Context(), framed(1, nil))
		if _, err := d.Decode(t.Context(), framed(2, nil)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", name, err, want)
		}
	}
}

func TestTheCacheIsBounded(t *testing.T) {
	r := startRegistry(t)
	now := time.Unix(0, 0)
	r.Registry.now = func() time.Time { return now }
	requestsFor := func(id uint32) int64 {
		before := r.requests.Load()
		_, _ = r.Decode(t.Context(), framed(id, nil))
		return r.requests.Load() - before
	}
	requestsFor(2)
	for id := range uint32(maxCachedSchemas + 10) {
		if first, again, inUse := requestsFor(100+id), requestsFor(100+id), requestsFor(2); first != 1 || again+inUse != 0 {
			t.Fatalf("requests for a new id %d, for it again %d, for one in use %d", first, again, inUse)
		}
	}
	if n := len(r.Registry.cache); n != maxCachedSchemas {
		t.Errorf("%d schemas are kept", n)
	}
	if now = now.Add(2 * refusalLife); requestsFor(100+maxCachedSchemas) != 1 || requestsFor(2) != 0 {
		t.Error("a refusal should lapse, and a schema should not")
	}
}

func FuzzWriterSchema(f *testing.F) {
	f.Add(ownSchema, ownRecord(f, nil))
	f.Add(`{"type":"record","name":"A","fields":[{"name":"budget","type":{"type":"bytes","logicalType":"decimal","precision":4,"scale":2}}]}`, []byte{2, 1})
	f.Add(withOwnField(`{"name":"n","type":["null",{"type":"record","name":"N","fields":[{"name":"next","type":["null","N"]}]}]}`), append([]byte{2, 2, 0}, ownRecord(f, nil)...))
	f.Fuzz(func(t *testing.T, schema string, body []byte) {
		if s, err := parseAvroSchema(schema); err == nil {
			if e, err := s.decode(body); err == nil && e.Validate() != nil {
				t.Errorf("passed %s", e.AppendJSON(nil))
			}
		}
	})
}
