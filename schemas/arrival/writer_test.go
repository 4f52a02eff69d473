package arrival

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// withOwnField gives ownSchema with one more field, which comes first.
func withOwnField(line string) string {
	return strings.Replace(ownSchema, `"fields":[`, `"fields":[`+line+",", 1)
}

func TestAProducersOwnOptionalFieldIsIgnored(t *testing.T) {
	for line, value := range map[string]string{
		`"type":["null","string"],"default":null`:                                                     "\x02\x04hi",
		`"type":["long","null"]`:                                                                      "\x00\x08",
		`"type":"boolean","default":false`:                                                            "\x01",
		`"type":["null",{"type":"fixed","name":"F","size":3}]`:                                        "\x02abc",
		`"type":["null",{"type":"long","logicalType":"local-timestamp-millis"}]`:                      "\x02\x02",
		`"type":{"type":"map","values":{"type":"array","items":"float"}},"default":{}`:                "\x02\x02k\x01\x08abcd\x00\x00",
		`"type":["null",{"type":"record","name":"N","fields":[{"name":"next","type":["null","N"]}]}]`: "\x02\x02\x02\x00",
	} {
		s, err := parseAvroSchema(withOwnField(`{"name":"origin",` + line + `}`))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		e, err := s.decode(append([]byte(value), ownRecord(t, nil)...))
		if err != nil || string(e.AppendJSON(nil)) != taskJSON || !slices.Equal(s.ignored, []string{"origin"}) {
			t.Errorf("%s: got %s, %v, ignoring %v", line, e.AppendJSON(nil), err, s.ignored)
		}
	}
}

func TestOwnFieldsThatAreRefused(t *testing.T) {
	for want, c := range map[string][2]string{
		"origin: unknown field; one of your own":              {`{"name":"origin","type":"int"}`, "\x02"},
		`expire_at: unknown field; did you mean "expires_at"`: {`{"name":"expire_at","type":["null","long"]}`, "\x00"},
		"far more values than bytes":                          {`{"name":"origin","type":{"type":"array","items":"null"},"default":[]}`, "\xfe\xff\xff\xff\xff\x7f"},
		"nested deeper":                                       {`{"name":"origin","type":{"type":"record","name":"N","fields":[{"name":"n","type":"N"}]},"default":{}}`, ""},
	} {
		s, err := parseAvroSchema(withOwnField(c[0]))
		if err != nil {
			t.Fatal(err)
		}
		if _, err = s.decode(append([]byte(c[1]), ownRecord(t, nil)...)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWhatCountsAsAMisspelling(t *testing.T) {
	has := map[string]bool{"type": false, "id": false, "time": false, "lat": false, "lon": false}
	for name, want := range map[string]string{
		"budgte": "budget", "skill": "skills", "maxCrew": "max_crew", "start_before": "start_by", "radius": "radius_km",
		"duration_min": "duration_s", "speedMph": "speed_kmh", "metadata": "meta", "destination_lng": "dest_lon",
		"trace_id": "", "order_type": "", "latency_ms": "", "timezone": "", "timestamp": "", "customer_budget": "", "z": "",
		"source": "", "tenant": "", "created_at": "", "worker_name": "", "priority": "", "notes": "",
	} {
		if got, _ := misspelt(name, has); got != want {
			t.Errorf("%s is taken for %q, want %q", name, got, want)
		}
	}
}

func TestAJSONSchemasOptionalPropertiesAreIgnored(t *testing.T) {
	s := parseJSONSchema(`{"properties":{"id":{},"origin":{},"tenant":{},"expire_at":{}},"required":["id","tenant"]}`)
	for member, want := range map[string]string{
		`"origin": {"a":[1]}`: "<nil>",
		`"tenant":1`:          "tenant: unknown field",
		`"expire_at":1`:       `did you mean "expires_at"`,
		`"undeclared":1`:      "undeclared: unknown field",
		`"origin":1,"id":"u"`: "id: given twice",
		`"origin":`:           "not valid JSON",
	} {
		e, err := s.decode([]byte("{ " + member + "," + taskJSON[1:]))
		if !strings.Contains(fmt.Sprint(err), want) || err == nil && string(e.AppendJSON(nil)) != taskJSON {
			t.Errorf("%s: got %s, %v, want %s", member, e.AppendJSON(nil), err, want)
		}
	}
}
