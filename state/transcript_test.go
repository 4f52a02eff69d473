package state_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// TestTranscripts plays the transcripts in testdata. Workers cover a kilometre a minute, and tasks take ten.
//
//	5 task a {"x":1,"y":0}   an event, stamped at minute 5
//	@ 6 a                    a round at minute 6, with the events above it whatever their stamps; then the status of task a
//	> assigned a to w …      what the round must give
//
// Each must come out the same on one shard and on four, and when the market is saved and loaded after every round.
func TestTranscripts(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txtar")
	if len(files) == 0 {
		t.Fatal("there are no transcripts")
	}
	s := model.DefaultSettings()
	s.Defaults.SpeedKmh, s.Defaults.Duration, s.MaxPending, s.MaxWait, s.Remember = 60, 10*time.Minute, 4, 10*time.Hour, 5*time.Hour
	for _, file := range files {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, transcript := range archive.Files {
			t.Run(transcript.Name, func(t *testing.T) {
				want := strings.TrimSpace(string(transcript.Data))
				for _, way := range []marketOptions{{1, false}, {4, false}, {4, true}} {
					if got := strings.TrimSpace(play(newLiveMarket(t, s, way), want)); got != want {
						t.Fatalf("with %+v:\n%s\nwant:\n%s", way, got, want)
					}
				}
			})
		}
	}
}

func atMinute(minute float64) schemas.Time { return testkit.Epoch + schemas.Time(minute*60_000) }
func minuteOf(at schemas.Time) float64     { return math.Round(float64(at-testkit.Epoch)/600) / 100 }

// play gives a transcript back with the results that its rounds did have.
func play(m *liveMarket, transcript string) string {
	var out strings.Builder
	var arrivals []state.Arrival
	for n, line := range strings.Split(transcript, "\n") {
		if strings.HasPrefix(line, ">") {
			continue
		}
		fmt.Fprintln(&out, line)
		words := strings.Fields(line)
		if words[0] != "@" {
			_, fields, _ := strings.Cut(strings.TrimSuffix(line, "}"), "{")
			if fields != "" {
				fields = "," + fields
			}
			text := fmt.Sprintf(`{"type":%q,"id":%q,"time":%d%s}`, words[1], words[2], atMinute(number(m.t, words[0])), fields)
			arrivals = append(arrivals, arrivalOf(testkit.Parse(m.t, text)[0], n))
			continue
		}
		opening, decisions := m.hold(atMinute(number(m.t, words[1])), arrivals)
		arrivals = nil
		for _, r := range opening.Refused {
			fmt.Fprintf(&out, "> refused %s: %s\n", r.ID, r.Detail)
		}
		for i := range decisions {
			fmt.Fprintln(&out, ">", describe(&decisions[i]))
		}
		for _, id := range words[2:] {
			_, status, _ := m.whole.FindTask(id)
			fmt.Fprintln(&out, ">", id, "is", status)
		}
	}
	return out.String()
}

func number(t *testing.T, word string) float64 {
	t.Helper()
	n, err := strconv.ParseFloat(word, 64)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func describe(d *schemas.Decision) string {
	text := fmt.Sprint(d.Type, " ", d.Task, d.Worker)
	for _, m := range d.Crew {
		text += fmt.Sprintf(" to %s %gkm at %g", m.Worker, m.Km, minuteOf(d.Start))
	}
	for _, stop := range d.Stops {
		text += fmt.Sprintf(" %s@%g", stop.Task, minuteOf(stop.Start))
	}
	return strings.TrimSpace(text + " " + string(d.Reason))
}
