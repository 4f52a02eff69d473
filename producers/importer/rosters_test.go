package importer

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

func example(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../testdata/examples/import/" + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func workers(mapped, set string) Options {
	o := tasks(mapped, set)
	o.As = schemas.WorkerEvent
	return o
}

// with sets the options that tasks and workers leave out, by the names of their flags.
func with(o Options, flags string) Options {
	f := pairs(flags)
	o.Date, o.DurationUnit, o.DistanceUnit, o.SkipBad = f["date"], f["duration-unit"], f["distance-unit"], f["skip-bad"] != ""
	if zone, given := f["tz"]; given {
		o.Format.TZ = zone
	}
	return o
}

// valuesOf gives some fields of each event. Times lose what all of these tests share.
func valuesOf(t *testing.T, events, names string) string {
	t.Helper()
	var rows []string
	for line := range strings.Lines(events) {
		var event map[string]any
		if err := json.Unmarshal([]byte(line), &event); err != nil {
			t.Fatal(err)
		}
		var row []string
		for name := range strings.FieldsSeq(names) {
			row = append(row, fmt.Sprint(event[name]))
		}
		rows = append(rows, strings.Join(row, " "))
	}
	return strings.NewReplacer("2026-03-", "", ":00.000Z", "").Replace(strings.Join(rows, "; "))
}

// importCase is an export, and the values and the warning that it must give.
type importCase struct {
	what, export string
	options      Options
	fields, want string
	warning      string // "" wants none but the note of the columns that were used for their names
}

func (c importCase) check(t *testing.T) {
	t.Helper()
	events, warnings, err := convert(t, c.export, c.options)
	if got := valuesOf(t, events, c.fields); got != c.want || err != nil {
		t.Errorf("%s: got %s, %v\nwant %s", c.what, got, err, c.want)
	}
	others := strings.Count(warnings, "\n") - strings.Count(warnings, "used for their names")
	if !strings.Contains(warnings, c.warning) || c.warning == "" && others > 0 {
		t.Errorf("%s: warned %s\nwant %q", c.what, warnings, c.warning)
	}
}

func TestExamples(t *testing.T) {
	window := tasks("start_after=OpeningTime;start_by=ClosingTime", "")
	for _, c := range []importCase{
		{"night-shift", "", workers("id=Name;time=Date+Start;finish_by=Date+End", ""), "time finish_by", "02T08:00 02T16:00; 02T22:00 03T06:00", ""},
		{"due-date-only", "", tasks("time=Created;start_by=Due date", ""), "start_by", "02T23:59:59.999Z", ""},
		{"minutes-as-seconds", "", tasks("time=Created;duration_s=Duration (min)", ""), "duration_s", "3600; 2700", ""},
		{"minutes-as-seconds", "", tasks("time=Created", ""), "duration_s", "3600; 2700", ""},
		{"durations", "", with(tasks("duration_s=Length", ""), "skip-bad=yes"), "duration_s", "2700; 5400; 7200; 5400", "--duration-unit h"},
		{"durations", "", with(tasks("duration_s=Length", ""), "duration-unit=h"), "duration_s", "5400; 2700; 5400; 7200; 5400", ""},
		{"clock-only", "", with(window, "date=2026-03-02"), "time start_after start_by", "02T00:00 02T08:00 02T18:00", "every row takes the start of 2026-03-02"},
		{"clock-only", "", tasks("start_after=OpeningTime;start_by=ClosingTime", "time=2026-03-02T09:00:00Z"), "start_after start_by", "02T08:00 02T18:00", ""},
		{"dot-thousands", "", tasks("budget=Price", ""), "budget", "150000; 1200", "mix currencies"},
		{"service-time-as-time", "", tasks("id=id", "time=0"), "x", "105.76; 105.78", `look like degrees; if they are, map lat to "y" and lon to "x"`},
	} {
		c.export = example(t, c.what)
		c.check(t)
	}
}

func TestTimesOfDay(t *testing.T) {
	const place, times = "x=1;y=1", "time start_after start_by"
	shift, window := workers("time=D+S;finish_by=D+E", place), tasks("time=D+T;start_after=D+S;start_by=D+E", place)
	clocks := tasks("time=T;start_after=S;start_by=E", place)
	for _, c := range []importCase{
		{"to midnight", "D,S,E\n2026-03-02,16:00,00:00\n2026-03-02,16:00,24:00", shift, "finish_by", "03T00:00; 03T00:00", ""},
		{"a spreadsheet's date", "D,S,E\n46083,22:00,06:00", shift, "time finish_by", "02T22:00 03T06:00", ""},
		{"a timetable's hours", "D,S,E\n2026-03-02,2200,26:30", shift, "time finish_by", "02T22:00 03T02:30", ""},
		{"a night of seven hours", "D,S,E\n28.03.2026,22:00,06:00", with(shift, "tz=Europe/Paris"), "time finish_by", "28T21:00 29T04:00", ""},
		{"an hour that the first day lacks", "D,S,E\n29.03.2026,22:00,02:30", with(shift, "tz=Europe/Paris"), "finish_by", "30T00:30", ""},
		{"an end with no date", "S,E\n2026-03-02 22:00,6am", workers("time=S;finish_by=E", place), "finish_by", "03T06:00", ""},
		{"a roster with no date", "S,E\n22:00,06:00", with(workers("time=S;leaves_at=E", place), "date=2026-03-02"), "time leaves_at", "02T22:00 03T06:00", ""},
		{"a deadline alone", "D,T,E\n2026-03-02,23:40,00:25", tasks("time=D+T;start_by=D+E", place), "start_by", "03T00:25", ""},
		{"a window over midnight", "D,T,S,E\n2026-03-02,20:00,23:30,00:30", window, times, "02T20:00 02T23:30 03T00:30", ""},
		{"a window after midnight", "D,T,S,E\n2026-03-02,23:50,00:05,00:30", window, times, "02T23:50 03T00:05 03T00:30", ""},
		{"a window that is open", "D,T,S,E\n2026-03-02,21:00,08:00,22:00", window, times, "02T21:00 02T08:00 02T22:00", ""},
		{"a fixed start", "D,T,S,E\n2026-03-02,07:00,08:00,08:00", window, times, "02T07:00 02T08:00 02T08:00", ""},
		{"a window that was missed", "D,T,S,E\n2026-03-02,19:00,08:00,18:00", window, times, "02T19:00 02T08:00 02T18:00", "stdin:2: this row ends before it begins: start_by"},
		{"the local day", "T,S,E\n2026-03-03T02:00:00Z,22:00,23:00", with(clocks, "tz=America/New_York"), times, "03T02:00 03T03:00 03T04:00", ""},
		{"booked days before", "T,S,E\n2026-03-01 19:00,08:00,12:00", with(clocks, "date=2026-03-05"), times, "01T19:00 05T08:00 05T12:00", ""},
		{"the day of the opening", "T,D,S,E\n2026-03-01 19:00,2026-03-05,22:00,01:00", tasks("time=T;start_after=D+S;start_by=E", place), times, "01T19:00 05T22:00 06T01:00", ""},
		{"constants", "T,N\n09:00,a", with(tasks("time=T", place+";start_after=+1h;start_by=18:00"), "date=2026-03-02"), times, "02T09:00 02T10:00 02T18:00", ""},
		{
			"an end with a date of its own", "D,S,D2,E\n2026-03-02,22:00,2026-03-02,06:00\n2026-03-02,22:00,2026-03-01,06:00", workers("time=D+S;finish_by=D2+E", place),
			"finish_by", "02T06:00; 01T06:00", "stdin:2: 2 rows end before they begin",
		},
		{"a database's dates", "T,E\n2026-03-01 09:00,2026-03-02 00:00:00", tasks("time=T;start_by=E", place), "start_by", "02T00:00", "the midnight that begins each day"},
	} {
		c.check(t)
	}
}

func TestUnits(t *testing.T) {
	const rest, terms = "time=0;x=1;y=1", "radius_km speed_kmh cost_per_km"
	length := tasks("duration_s=Length", rest)
	for _, c := range []importCase{
		{"implausible seconds", "Length,N\n60,a\n45,b\n90,c", length, "duration_s", "60; 45; 90", "a typical value is only 60; say which unit"},
		{"plausible seconds", "Length,N\n1800,a\n60,b\n900,c", length, "duration_s", "1800; 60; 900", ""},
		{"seconds by the flag", "Length,N\n60,a", with(length, "duration-unit=s"), "duration_s", "60", ""},
		{"a cell's own unit", "Length,N\n60,a\n2 h,b\n0:45:00,c\n1:30,d\nn/a,e", with(length, "duration-unit=min"), "duration_s", "3600; 7200; 2700; 90; <nil>", ""},
		{"hours with a comma", "Hours;N\n1,5;a\n1:15;b", tasks("duration_s=Hours", rest), "duration_s", "5400; 4500", ""},
		{"two columns", "Hours,Minutes\n1,30", tasks("duration_s=Hours+Minutes", rest), "duration_s", "5400", ""},
		{"a wrong name", "duration_s,N\n45,a", with(tasks("id=N", rest), "duration-unit=min"), "duration_s", "2700", "though its name says s"},
		{"a constant", "Length,N\n,a", with(tasks("duration_s=Length", rest+";duration_s=600"), "duration-unit=min"), "duration_s", "600", ""},
		{"miles by name", "Radius (mi),Speed (mph),Cost per mile\n10,30,$0.67", workers("id=", rest), terms, "16.09344 48.28032 0.416319", ""},
		{"miles by the flag", "R,S,cost_per_km\n10,30,2", with(workers("radius_km=R;speed_kmh=S", rest), "distance-unit=mi"), terms, "16.09344 48.28032 2", ""},
		{"metres", "X (m),Y (m)\n1500,250", tasks("id=", "time=0"), "x y", "1.5 0.25", ""},
		{"implausible kilometres", "R,N\n5000,a", workers("radius_km=R", rest), "radius_km", "5000", "--distance-unit"},
		{"a unit square", "x,y\n0.51,0.52\n0.53,0.55", tasks("id=", "time=0"), "x", "0.51; 0.53", ""},
		{"dong by name", "Price (VND),N\n150.000,a\n90.000 ₫,b", tasks("budget=Price (VND)", rest), "budget", "150000; 90000", ""},
		{"an empty file", "", tasks("", ""), "", "", "stdin: the file is empty"},
		{"an empty list", "[]", tasks("", ""), "", "", "stdin: the file is empty"},
		{"only a header", "id,time,x,y\n", tasks("", ""), "", "", "stdin: the file is empty"},
	} {
		c.check(t)
	}
}

func TestRefusals(t *testing.T) {
	const place = "x=1;y=1"
	for _, c := range []struct {
		export  string
		options Options
		want    string
	}{
		{"T,Trade\n0,#N/A", tasks("time=T;skills=Trade", place), `stdin:2: skills: from "Trade": "#N/A" is a spreadsheet's error`},
		{"T,N\n08:00,a", tasks("time=T", place), "a time of day with no date; muster import takes the day from --date"},
		{"T,E\n2026-03-02T07:00:00Z,18:00", with(tasks("time=T;start_by=E", place), "tz=;skip-bad=yes"), `start_by: "18:00" is a local time with no time zone`},
		{"D,T\n3/4/2026,08:00", tasks("time=D+T", place), "--date-order"},
		{"D,T\n2026-03-29,02:30", with(tasks("time=D+T", place), "tz=Europe/Paris"), `time: from "D" and "T": "2026-03-29 02:30" does not exist`},
		{"T,N\n0,a", with(tasks("time=T", place), "date=2/3/2026"), "--date:"},
		{"T,N\n0,a", with(tasks("time=T", place), "duration-unit=weeks"), "--duration-unit:"},
		{"T,N\n0,a", tasks("remarks=N", place), `no field "remarks"; meta.NAME passes on`},
	} {
		if _, _, err := convert(t, c.export, c.options); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%q: got %v, want %s", c.export, err, c.want)
		}
	}
}

func TestSuggestionsLookAtTheValues(t *testing.T) {
	for _, c := range []struct {
		export  string
		options Options
		want    string
	}{
		{example(t, "service-time-as-time"), tasks("", ""), "lat=y;lon=x;duration_s=service_time"},
		{example(t, "address-and-place"), tasks("", ""), "id=BookingID;time=trip_start_date;place=Org_lat_lon"},
		{example(t, "clock-only"), tasks("", ""), "id=TaskId;start_after=OpeningTime;start_by=ClosingTime"},
		{example(t, "night-shift"), workers("", ""), "id=Name;time=Date+Start;finish_by=Date+End"},
		{example(t, "due-date-only"), tasks("", ""), "time=Created;start_by=Due date"},
		{"Job,Date,From,To,Where,Est. hours\nJ1,2026-03-02,8am,12pm,\"45.1, -0.7\",1.5", tasks("", ""), "id=Job;time=Date;place=Where;start_after=Date+From;start_by=Date+To;duration_s=Est. hours"},
		{"Ref,Phone,Eingang,Location,Price\n1,1400269500,2.3.2026 09:00,1 Elm St,on request\n1,1400269501,2.3.2026 09:05,2 Elm St,free", tasks("", ""), "time=Eingang"},
		{"Service time,Open,Close,Gps\n0:20,09:00,17:00,45 1", tasks("", ""), "place=Gps;start_after=Open;start_by=Close;duration_s=Service time"},
		{"Service time,Gps\n2026-03-02 09:00,45 1", tasks("", ""), "time=Service time;place=Gps"},
	} {
		_, _, err := convert(t, c.export, c.options)
		if m, ok := errors.AsType[*MappingError](err); !ok || strings.Join(m.Suggested, ";") != c.want {
			t.Errorf("%q: got %#v\nwant %s", c.export, m, c.want)
		}
	}
}
