package schemas

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"testing"
)

const (
	aWorker = `{"type":"worker","id":"w","time":0,"x":1,"y":2`
	aTask   = `{"type":"task","id":"t","time":0,"x":1,"y":2`
	onEarth = `{"type":"task","id":"t","time":0,`
)

// numbered gives n items made from format, with commas between.
func numbered(format string, n int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ",")
}

var mistakes = [][2]string{
	{onEarth + `"lat":114.1,"lon":22.3}`, "lat: 114.1 is outside -90 to 90; are latitude and longitude swapped?"},
	{onEarth + `"lat":0,"lon":181}`, "lon: 181 is outside -180 to 180"},
	{onEarth + `"lat":NaN,"lon":1}`, "lat: NaN is outside"},
	{onEarth + `"lat":1}`, "lon: missing, though lat is given"},
	{onEarth + `"y":1}`, "x: missing, though y is given"},
	{onEarth + `"x":1e300,"y":0}`, "x: is 1e+300, but must be a number of km"},
	{onEarth + `"lat":null,"lon":""}`, "place: missing"},
	{aTask + `,"lat":1,"lon":2}`, "x: plane and earth are mixed"},
	{aWorker + `,"dest_lat":1,"dest_lon":2}`, "dest_lat: plane and earth are mixed"},
	{aTask + `,"start_before":5}`, `start_before: unknown field; did you mean "start_by"?`},
	{aWorker + `,"remarks":5}`, `remarks: unknown field, and not much like the nearest`},
	{`{"type":"invoice","id":"w","time":0}`, `type: unknown type "invoice". The types are task,`},
	{aWorker + `,"radius":5}`, `radius: unknown field; did you mean "radius_km"?`},
	{aWorker + `,"speed":5}`, `speed: unknown field; did you mean "speed_kmh"?`},
	{aTask + `,"latitude":5}`, `latitude: unknown field; did you mean "lat"?`},
	{aTask + `,"\u001b[2J":5}`, `"\x1b[2J": unknown field`},
	{aWorker + `,"budget":5}`, "budget: not a field of a worker event"},
	{aTask + `,"budget":5,"budget":6}`, "budget: given twice"},
	{aTask + `,"start_after":9,"start_by":8}`, "start_by: the window ends (1970-01-01T00:00:08.000Z) before it starts"},
	{aTask + `,"budget":-1}`, "budget: -1 is negative"},
	{aTask + `,"budget":NaN}`, "budget: NaN is not a finite number"},
	{aTask + `,"budget":1e999}`, "budget: +Inf is not a finite number"},
	{aTask + `,"budget":1000000001}`, "is above the limit of 1000000000"},
	{aTask + `,"budget":"0x10"}`, `budget: "0x10" is not a number`},
	{aTask + `,"budget":[1]}`, "budget: expected a number, not a list"},
	{aTask + `,"duration_s":-Infinity}`, "duration_s: -Inf is not a finite number"},
	{aTask + `,"max_crew":0}`, "max_crew: is 0, but must be from 1"},
	{aTask + `,"max_crew":1.5}`, "max_crew: is 1.5, but must be a whole number"},
	{aTask + `,"depends_on":["a","t"]}`, `depends_on: task "t" depends on itself`},
	{aTask + `,"skills":[" "]}`, "skills: has an empty name"},
	{aTask + `,"skills":"['a', 'b']"}`, "is not a list"},
	{aTask + `,"meta":{"a":{}}}`, "meta: expected text, not an object"},
	{aTask + `,"meta":{"a":"1","a":"2"}}`, `meta: "a" is given twice`},
	{aWorker + `,"speed_kmh":0}`, "speed_kmh: is 0, but must be above zero"},
	{aWorker + `,"skills":["a"],"fees":{"b":1}}`, `fees: a fee for "b", which is not among the worker's skills`},
	{aWorker + `,"skills":["a"],"fees":{"a":1,"A":2}}`, `fees: "a" is given twice`},
	{aWorker + `,"skills":["a"],"fees":{"a":-1}}`, `fees: "a": -1 is negative`},
	{aWorker + `,"skills":["a"],"fees":"a:1"}`, `fees: "a:1" has no '='`},
	{aWorker + `,"skills":[` + numbered(`"s%d"`, 40) + `],"fees":{` + numbered(`"S%d":1`, 41) + `}}`, `a fee for "S40"`},
	{`{"type":"worker_left","id":"w","time":1767600000000000}`, "time: 1767600000000000 looks like microseconds"},
	{`{"type":"worker_left","id":"w","time":1767600000000000000}`, "looks like nanoseconds"},
	{`{"type":"worker_left","id":"w","time":"0001-01-01T00:00:00Z"}`, "time: is not in the years 1900 to 9999"},
	{`{"type":"worker_left","id":"w","time":"2026-01-05T08:00:00"}`, "has no time zone"},
	{`{"type":"worker_left","id":"w"}`, "time: missing"},
	{`{"type":"worker_left","time":0}`, "id: missing"},
	{`{"id":"w","time":0}`, "type: missing"},
	{`{"type":"task_canceled","id":"w","time":0}`, `did you mean "task_cancelled"?`},
	{`{"type":"task_declined","id":"t","time":0}`, "worker: missing"},
	{`{"type":"worker_left","id":"caf` + "\xe9" + `","time":0}`, `id: "caf\xe9" is not valid UTF-8`},
	{`{"type":"worker_left","id":"\ud800","time":0}`, "not valid UTF-8"},
	{aTask, "not valid JSON: it ends where"},
	{`[` + aTask + `}]`, "must be a JSON object"},
	{aTask + `,"meta":` + strings.Repeat("[", 100_000), "nested deeper than the limit"},
	{`{"type":"worker_left","time":0,"id":"` + strings.Repeat("é", MaxIDBytes/2) + `x"}`, "has 513 bytes, and the limit is 512"},
	{aTask + `,"skills":[` + numbered(`"%d"`, MaxSkills+1) + `]}`, "skills: has 513 entries"},
	{aTask + `,"depends_on":[` + numbered(`"%d"`, MaxPrerequisites+1) + `]}`, "depends_on: has 1025 entries"},
	{aWorker + `,"preferences":{` + numbered(`"%d":1`, MaxPreferences+1) + `}}`, "preferences: has 20001 entries"},
	{aTask + `,"meta":{"k":"` + strings.Repeat("x", MaxMetaBytes) + `"}}`, "meta: is larger than the limit of 16 KiB"},
	{aTask + strings.Repeat(" ", MaxEventBytes) + `}`, "larger than the limit of 512 KiB"},
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		_, err := ParseEvent([]byte(m[0]), Opt[Time]{})
		if !errors.As(err, new(*FieldError)) || !strings.Contains(err.Error(), m[1]) {
			t.Errorf("%.100s\ngave %v\nwant %s", m[0], err, m[1])
		}
	}
}

func TestNotMistakes(t *testing.T) {
	for _, text := range []string{
		aTask + `,"budget":null,"skills":[],"category":"","meta":{},"fees":{},"speed_kmh":null}`,
		aTask + `,"start_after":"2093-01-01T00:00:00Z","start_by":"2093-01-01T00:00:00Z","duration_s":0,"budget":0}`,
		aWorker + `,"skills":["STRASSE"],"fees":{" Straße":1},"leaves_at":-5,"radius_km":0}`,
		onEarth + `"lat":-90,"lon":180}`,
		`{"type":"worker_left","time":0,"id":"` + strings.Repeat("é", MaxIDBytes/2) + `"}`,
		aWorker + `,"skills":[` + numbered(`"s%d"`, MaxSkills) + `],"fees":{` + numbered(`"S%d":1`, MaxSkills) + `}}`,
		aTask + `,"depends_on":[` + numbered(`"%d"`, MaxPrerequisites) + `]}`,
		aWorker + `,"preferences":{` + numbered(`"%d":1`, MaxPreferences) + `}}`,
		aTask + `,"meta":{"k":"` + strings.Repeat("x", MaxMetaBytes-1) + `"}}`,
	} {
		e, err := ParseEvent([]byte(text), Opt[Time]{})
		if err != nil {
			t.Fatalf("%.100s: %v", text, err)
		}
		survivesBothCodecs(t, e)
	}
}

func TestValidateChecksWhatOnlyGoCanBuild(t *testing.T) {
	task := &Task{Place: XY(0, 0)}
	var long []Pair[Money]
	for i := range 2000 {
		long = append(long, Pair[Money]{fmt.Sprintf("%0500d", i), 1})
	}
	for want, e := range map[string]Event{
		"type: missing":               {ID: "a"},
		"place: missing":              {Type: WorkerEvent, ID: "a"},
		"cannot carry a task's terms": {Type: WorkerEvent, ID: "a", Task: task},
		"worker: not a field":         {Type: TaskEvent, ID: "a", Task: task, DeclinedBy: "w"},
		"microseconds":                {Type: WorkerLeft, ID: "a", Time: 1767600000000000},
		"sorted by key":               {Type: TaskEvent, ID: "a", Task: &Task{Place: XY(0, 0), Meta: []Pair[string]{{"b", ""}, {"a", ""}}}},
		"larger than the limit":       {Type: WorkerEvent, ID: "a", Worker: &Worker{Place: XY(0, 0), Preferences: long}},
	} {
		if err := e.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLooseSpellings(t *testing.T) {
	want, err := ParseEvent([]byte(`{"type":"worker","id":"7","time":5,"x":1,"y":2,"skills":["a","3"],"fees":{"a":1.5},"meta":{"n":"1","ok":"true"}}`), Opt[Time]{})
	if err != nil {
		t.Fatal(err)
	}
	p := Parser{Now: Some[Time](5000)}
	got, err := p.JSON([]byte(`{"type":" Worker","id":7,"x":"1","y":2e0,"skills":["a",null,3],"fees":{"a":"1.5","3":null},"meta":{"ok":true,"n":1}}`))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("JSON gave %s, %v", got.AppendJSON(nil), err)
	}
	got, err = p.Cells(strings.Split("type,id,,x,y,skills,fees,meta,budget", ","), []string{"worker", "7", "?", "1", "2", "a | 3|", "a = 1.5", `{"n":1,"ok":true}`})
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Cells gave %s, %v", got.AppendJSON(nil), err)
	}
}

func TestABadEventKeepsItsName(t *testing.T) {
	e, err := ParseEvent([]byte(`{"budget":"?","oops":1,"id":"t9","type":"task"}`), Opt[Time]{})
	if err == nil || e.Type != TaskEvent || e.ID != "t9" {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{
		"1767600000": 1767600000000, "1767600000.25": 1767600000250, "1767600000250": 1767600000250,
		"99999999999": 99999999999000, "100000000000": 100000000000,
		"2026-01-05T09:00:00.2509+01:00": 1767600000250, "2026-01-05 08:00:00z": 1767600000000,
	} {
		if got, err := ParseTime(text); err != nil || got != want {
			t.Errorf("%s: got %d, %v, want %d", text, got, err, want)
		}
	}
}

func TestShortDecimalsAgreeWithStrconv(t *testing.T) {
	r, read := newRandom(6), 0
	for range 100_000 {
		text := make([]byte, r.IntN(18))
		for i := range text {
			text[i] = "01234567890123456789..-e"[r.IntN(24)]
		}
		if got, ok := shortDecimal(string(text)); ok {
			if want, err := strconv.ParseFloat(string(text), 64); err != nil || got != want {
				t.Fatalf("%s gave %v, want %v, %v", text, got, want, err)
			}
			read++
		}
	}
	if read < 10_000 {
		t.Errorf("only %d were read", read)
	}
}

func TestFoldSkill(t *testing.T) {
	for skill, want := range map[string]string{"\tGas\n": "gas", "Straße": "strasse", "\u00a0ΣΟΦΌΣ": "σοφόσ", "\u212a": "k", "配管": "配管"} {
		if got := FoldSkill(skill); got != want || !sameSkill(skill, want) {
			t.Errorf("%q: got %q, want %q", skill, got, want)
		}
	}
}

func FuzzParseEvent(f *testing.F) {
	for _, m := range mistakes {
		f.Add([]byte(m[0][:min(len(m[0]), 300)]))
	}
	for r, i := newRandom(5), 0; i < 20; i++ {
		e := r.event()
		f.Add(e.AppendJSON(nil))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if e, err := ParseEvent(text, Opt[Time]{}); err == nil {
			survivesBothCodecs(t, e)
		} else if strings.ContainsAny(err.Error(), "\x1b\n") || !errors.As(err, new(*FieldError)) {
			t.Errorf("the error is %#v", err)
		}
	})
}
