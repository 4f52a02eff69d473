package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/producers/files"
	"github.com/muster-dispatch/muster/schemas"
)

// pairs reads "a=b;c=d".
func pairs(text string) map[string]string {
	m := map[string]string{}
	for pair := range strings.SplitSeq(text, ";") {
		if field, value, ok := strings.Cut(pair, "="); ok {
			m[field] = value
		}
	}
	return m
}

func tasks(mapped, set string) Options {
	return Options{As: schemas.TaskEvent, Map: pairs(mapped), Set: pairs(set), Format: files.Format{TZ: "UTC"}}
}

func convert(t testing.TB, export string, o Options) (events, warnings string, err error) {
	t.Helper()
	var out strings.Builder
	o.Stdin, o.Warn = strings.NewReader(export), func(message string) { warnings += message + "\n" }
	_, err = Convert(t.Context(), "-", o, &out)
	return out.String(), warnings, err
}

func TestExportsOfOneTask(t *testing.T) {
	const want = `{"type":"task","id":"1","time":"2025-03-04T13:20:00.000Z","lat":40.5,"lon":-73.25}` + "\n"
	for export, mapped := range map[string]string{
		"Time,Latitude,Longitude,Type\n2025-03-04 13:20,40.5,-73.25,Noise":                            "",
		"Day,Hour,Where\n4 Mar 2025,1:20 PM,\"(40.5, -73.25)\"":                                       "time=Day+Hour;place=Where",
		"Day,Hour,Where\n2025-03-04T00:00:00.000,13:20:00.0,POINT (-73.25 40.5)":                      "time=day + hour;place=WHERE",
		"Report\nOpened,Where\nOpened,Closed,A+B\n3/4/2025 13:20,3/25/2025,\"1 Elm\n(40.5, -73.25)\"": "time=Opened;place=A+B",
		"ts;N;E;budget;x;y\n1741094400;40,5;-73,25;null;9;9":                                          "place=N+E",
		"id,ts,p,budget\nz,1741094400,40.5°N 73.25°W,N/A":                                             "place=p;id=",
		`[{"at":1741094400000,"site":{"geo":{"type":"Point","coordinates":[-73.25,40.5]}}}]`:          "time=at;place=site.geo",
		`{"at":"2025-03-04T13:20:00Z","id":1,"lat":40.5,"lng":"-73.25","budget":null}`:                "time=at",
	} {
		if got, _, err := convert(t, export, tasks(mapped, "")); got != want {
			t.Errorf("%q gave %s%v", export, got, err)
		}
	}
}

// A doubt in the first row has the rest of the file read in the middle of it.
func TestASurveyLeavesTheRowInHandAlone(t *testing.T) {
	got, _, err := convert(t, "id,time,x,y,budget\na,3/4/2025,1,2,\"1,500\"\nb,13/4/2025,3,4,0.5\n", tasks("", ""))
	if want := `{"type":"task","id":"a","time":"2025-04-03T00:00:00.000Z","x":1,"y":2,"budget":1500}`; !strings.HasPrefix(got, want) {
		t.Errorf("got %s%v", got, err)
	}
}

func TestSet(t *testing.T) {
	got, _, err := convert(t, "time;x;y;Fee;Trade;Also;Note\n60;1,5;2;;gas;oil;a=b|c\n90;1;2;7;;;\n",
		tasks("budget=Fee;skills=Trade+Also;meta.note=Note", "budget=1.500;start_by=+1h;duration_s=45m;meta.from=crm"))
	const want = `{"type":"task","id":"1","time":"1970-01-01T00:01:00.000Z","x":1.5,"y":2,"skills":["gas","oil"],"budget":1.5,"start_by":"1970-01-01T01:01:00.000Z","duration_s":2700,"meta":{"from":"crm","note":"a=b|c"}}
{"type":"task","id":"2","time":"1970-01-01T00:01:30.000Z","x":1,"y":2,"budget":7,"start_by":"1970-01-01T01:01:30.000Z","duration_s":2700,"meta":{"from":"crm"}}
`
	if got != want {
		t.Errorf("got %s%v", got, err)
	}
}

func TestWorkers(t *testing.T) {
	o := tasks("id=Name;dest=Home", "time=0;place=1,5 2,5;max_tasks=3")
	o.As = schemas.WorkerEvent
	got, _, err := convert(t, "Name,Home\n007,\"3, 4\"\n008,\"0, 0\"\n", o)
	const want = `{"type":"worker","id":"007","time":"1970-01-01T00:00:00.000Z","lat":1.5,"lon":2.5,"dest_lat":3,"dest_lon":4,"max_tasks":3}
{"type":"worker","id":"008","time":"1970-01-01T00:00:00.000Z","lat":1.5,"lon":2.5,"max_tasks":3}
`
	if got != want {
		t.Errorf("got %s%v", got, err)
	}
}

func TestBadRows(t *testing.T) {
	const export = `D,T,P
2025-03-04,1:00,
2025-03-04,1:00,"(0.0, 0.0)"
2025-03-04,,"(1, 2)"
2025-03-04,1:00,"(114, 22)"
2025-03-04,1:00,"[1, 2]"
2025-03-04,1:00,"42,35"
2025-03-04,1:00,"(0, 2)"
`
	o := tasks("time=D+T;place=P", "")
	got, _, err := convert(t, export, o)
	for _, want := range []string{
		`stdin:2: place: from "P": missing`, `stdin:3: place: from "P": missing (0,0`, `stdin:4: time: from "D" and "T": one of its columns is empty`,
		`stdin:5: lat: from "P": 114 is outside -90 to 90; are`, `stdin:6: place: from "P": "[1, 2]" is ambiguous`, `stdin:7: place: from "P": "42,35" is not a place`,
	} {
		if got != "" || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %s%v\nwant %s", got, err, want)
		}
	}
	o.SkipBad = true
	if got, warnings, err := convert(t, export, o); err != nil || !strings.HasPrefix(got, `{"type":"task","id":"7"`) || strings.Count(warnings, "skipped") != 6 {
		t.Errorf("got %s%s%v", got, warnings, err)
	}
}

func TestRepeatedIDs(t *testing.T) {
	if _, warnings, _ := convert(t, "id,time,x,y\na,1,1,1\na,2,1,1\n", tasks("", "")); !strings.Contains(warnings, `stdin:3: the id "a" is also on line 2`) {
		t.Errorf("got %s", warnings)
	}
}

func TestSuggestions(t *testing.T) {
	for header, want := range map[string]string{
		"Unique Key,Closed Date,Created Date,Complaint Type,Due Date,Latitude,Longitude,Location":                  "id=Unique Key;time=Created Date;start_by=Due Date;category=Complaint Type",
		"fare,trip_start_hour,trip_start_timestamp,dropoff_latitude,pickup_latitude,pickup_longitude,trip_seconds": "time=trip_start_timestamp;lat=pickup_latitude;lon=pickup_longitude;budget=fare;duration_s=trip_seconds",
		"Order No,Date,Time,Location": "id=Order No;time=Date+Time;place=Location",
	} {
		_, _, err := convert(t, "A title\n\n"+header+"\n", tasks("", ""))
		if m, ok := errors.AsType[*MappingError](err); !ok || !slices.Equal(m.Suggested, strings.Split(want, ";")) {
			t.Errorf("%s: got %#v, %v", header, m, err)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]Options{
		"--as task or --as worker":                            {},
		`a task has no field "budgt"; the nearest is budget`:  tasks("budgt=a", ""),
		`--set: a task has no field "speed_kmh"`:              tasks("", "speed_kmh=5"),
		`"+2 days" is not an offset`:                          tasks("", "start_by=+2 days"),
		`--set budget: -5 is negative`:                        tasks("", "budget=-5"),
		`no column is named "Opend"; the nearest is "Opened"`: tasks("time=Opend", ""),
		`2 columns are named "x"`:                             tasks("x=x", ""),
		"--tz: unknown time zone":                             {As: schemas.TaskEvent, Format: files.Format{TZ: "Mars"}},
	} {
		if _, _, err := convert(t, "Opened,x,x\n1,2,3\n", o); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzConvert(f *testing.F) {
	f.Add("a,b,c\n3/14/2025,1:20 PM,\"(40.5, -73.25)\"", "time=a+b;place=c;meta.k=a")
	f.Add(`[{"a":{"b":1},"time":5,"lat":1,"lon":2}]`, "skills=a.b;meta=a")
	f.Add("d,s,e,Hours,x (m),y\n2026-03-02,22:00,6am,1:30,45.1,-0.7", "time=d+s;start_after=s;expires_at=d+e;duration_s=Hours")
	f.Add("Date,From,To,Where,Price (VND)\n2026-03-02,8am,12pm,45 1,1.200", "")
	f.Fuzz(func(t *testing.T, export, mapped string) {
		o := tasks(mapped, "start_by=+1h")
		o.SkipBad = true
		events, _, _ := convert(t, export, o)
		for line := range strings.Lines(events) {
			if _, err := schemas.ParseEvent([]byte(line), schemas.Opt[schemas.Time]{}); err != nil {
				t.Errorf("wrote %s: %v", line, err)
			}
		}
	})
}
