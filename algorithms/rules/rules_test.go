package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/schemas"
)

const minute model.Time = 60_000

// market has two rounds. In the first, at 08:00, each task has one possible crew: cy is put to work
// until 08:10 and given a later stop, and di and ed share a task. The tests answer the second, at 08:01.
// Everyone covers a kilometre a minute.
const market = `
{"type":"worker","id":"cy","x":0,"y":10,"skills":["c","e"],"speed_kmh":60,"max_tasks":4}
{"type":"worker","id":"di","x":0,"y":-10,"skills":["d"],"speed_kmh":60,"max_tasks":2}
{"type":"worker","id":"ed","x":0,"y":-10,"skills":["f"],"speed_kmh":60,"max_tasks":2}
{"type":"task","id":"begun","x":0,"y":10,"skills":["c"],"duration_s":600,"start_by":"2026-01-05T08:00:00Z"}
{"type":"task","id":"old","x":4,"y":10,"skills":["c"],"duration_s":600,"start_after":"2026-01-05T08:20:00Z","start_by":"2026-01-05T08:40:00Z"}
{"type":"task","id":"shared","x":0,"y":-10,"skills":["d","f"],"start_after":"2026-01-05T08:30:00Z"}

{"type":"worker","id":"al","time":"2026-01-05T08:01:00Z","x":0,"y":0,"skills":["a"],"fees":{"a":5},"speed_kmh":60,"cost_per_km":2,"max_tasks":2,"radius_km":5,"travel_km":9,"finish_by":"2026-01-05T08:30:00Z","preferences":{"pair":1.5}}
{"type":"worker","id":"bo","time":"2026-01-05T08:01:00Z","x":3,"y":0,"skills":["a","b"],"speed_kmh":60,"dest_x":3,"dest_y":0}
{"type":"task","id":"pair","time":"2026-01-05T08:01:00Z","x":3,"y":4,"skills":["a","b"],"budget":23,"duration_s":600,"start_after":"2026-01-05T08:06:00Z","start_by":"2026-01-05T08:07:00Z"}
{"type":"task","id":"then","time":"2026-01-05T08:01:00Z","x":3,"y":0,"duration_s":600,"depends_on":["pair"]}
{"type":"task","id":"detour","time":"2026-01-05T08:01:00Z","x":0,"y":13,"skills":["e"],"duration_s":600}
`

// scene is the second round, and a proposal for it that is right up against every limit.
type scene struct {
	*model.Round
	model.Proposal
}

func (s *scene) task(id string) *model.Task {
	if t, _, _ := s.Assigned(id); t != nil {
		return t
	}
	return s.Pending(id)
}

func (s *scene) stop(id string, minutes model.Time) model.Stop {
	return model.Stop{Task: s.task(id), Start: testkit.Epoch + minutes*minute}
}

func (s *scene) member(id string, needs ...int) model.Member {
	return model.Member{Worker: s.Worker(id), Needs: needs}
}

// The indexes of the scene's assignments and plans.
const (
	detour, pair, then = 0, 1, 2
	al, bo, cy         = 0, 1, 2
)

func newScene(r *model.Round) *scene {
	s := &scene{Round: r}
	assign := func(stop model.Stop, crew ...model.Member) model.Stop {
		s.Assignments = append(s.Assignments, model.Assignment{Task: stop.Task, Start: stop.Start, Crew: crew})
		return stop
	}
	detour := assign(s.stop("detour", 13), s.member("cy", 0))
	pair := assign(s.stop("pair", 6), s.member("al", 0), s.member("bo", 1))
	then := assign(s.stop("then", 20), s.member("al"))
	s.Plans = []model.Plan{
		{Worker: r.Worker("al"), Stops: []model.Stop{pair, then}},
		{Worker: r.Worker("bo"), Stops: []model.Stop{pair}},
		{Worker: r.Worker("cy"), Stops: []model.Stop{s.stop("begun", 0), detour, s.stop("old", 28)}},
	}
	return s
}

// move gives an assignment another start, in every plan.
func (s *scene) move(assignment int, by model.Time) {
	a := &s.Assignments[assignment]
	a.Start += by
	for _, plan := range s.Plans {
		if i := slices.IndexFunc(plan.Stops, func(stop model.Stop) bool { return stop.Task == a.Task }); i >= 0 {
			plan.Stops[i].Start = a.Start
		}
	}
}

// announce writes the proposal as decisions, with no figures, as a faulty reconciler might have logged it.
func (s *scene) announce() (decisions []schemas.Decision) {
	for _, a := range s.Assignments {
		d := schemas.Decision{Type: schemas.Assigned, Task: a.Task.ID, Start: a.Start}
		for _, m := range a.Crew {
			member := schemas.Member{Worker: m.Worker.ID}
			for _, need := range m.Needs {
				member.Skills = append(member.Skills, a.Task.Needs[need].Label)
			}
			d.Crew = append(d.Crew, member)
		}
		decisions = append(decisions, d)
	}
	for _, plan := range s.Plans {
		decisions = append(decisions, rules.Planned(plan))
	}
	return decisions
}

// play replays a market and shows its second round.
func play(t *testing.T, events string, rule model.Dependencies, show func(*scene)) {
	t.Helper()
	o := testkit.Options("best")
	o.Settings.Round, o.Settings.Dependencies, o.Settings.Effort = time.Minute, rule, 0.01
	shown := false
	o.Begun = func(r *model.Round) {
		if r.Now == testkit.Epoch+minute {
			show(newScene(r))
			shown = true
		}
	}
	if testkit.Replay(t, testkit.Parse(t, events), o); !shown {
		t.Fatal("there was no second round")
	}
}

func TestSettlePricesAProposal(t *testing.T) {
	play(t, market, model.AfterFinished, func(s *scene) {
		decisions, err := rules.Settle(s.Round, &s.Proposal)
		if err != nil {
			t.Fatal(err)
		}
		if len(decisions) != 5 || decisions[3].Worker != "al" || decisions[4].Worker != "cy" {
			t.Fatalf("want three assignments, and plans for the workers with several stops:\n%s", testkit.JSON(decisions))
		}
		for i, want := range []struct {
			km      []float64
			utility float64
		}{
			detour: {[]float64{3 + 5 - 4}, 100 - 4},
			pair:   {[]float64{5, 4 + 4}, 23 - (2*5 + 5) - 8 + 1.5},
			then:   {[]float64{4}, 100 - 2*4},
		} {
			d := decisions[i]
			sameKm := slices.EqualFunc(d.Crew, want.km, func(m schemas.Member, km float64) bool { return m.Km == km })
			if !sameKm || d.Utility != schemas.MoneyOf(want.utility) {
				t.Errorf("got %s\nwant %+v", d.AppendJSON(nil), want)
			}
		}
		if err := rules.Check(s.Round, decisions); err != nil {
			t.Error(err)
		}
	})
}

// fault breaks one rule, by replacing text in the market's events or by changing the proposal.
type fault struct {
	name     string
	from, to string
	change   func(*scene)
	want     string
}

const second = `"time":"2026-01-05T08:01:00Z"`

func faults() []fault {
	declined := `{"type":"task_declined","id":"detour","worker":"cy","time":"2026-01-05T08:00:45Z"}` + "\n"
	left := "\n" + `{"type":"worker_left","id":"cy","time":"2026-01-05T08:00:45Z"}` + "\n"
	early := `{"type":"task","id":"detour","time":"2026-01-05T08:00:30Z"`
	tooMuch := 2 * model.SlackMs
	return []fault{
		{name: "1/no crew", change: func(s *scene) { s.Assignments[then].Crew = nil }, want: "crew is empty"},
		{name: "1/max_crew", from: `"budget":23`, to: `"budget":23,"max_crew":1`, want: "larger than max_crew"},
		{name: "1/member twice", change: func(s *scene) { s.Assignments[pair].Crew[0] = s.member("bo", 0) }, want: "in its crew twice"},
		{name: "1/skill to nobody", change: func(s *scene) { s.Assignments[pair].Crew[1].Needs = nil }, want: "given to nobody"},
		{name: "1/skill twice", change: func(s *scene) { s.Assignments[pair].Crew[1].Needs = []int{0, 1} }, want: "given twice"},
		{name: "1/skill lacked", from: `["a","b"],"speed_kmh"`, to: `["a"],"speed_kmh"`, want: "skill that it lacks"},
		{
			name: "1/repeated skill", from: `["a","b"],"budget"`, to: `["a","a"],"budget"`, want: "to one member twice",
			change: func(s *scene) { s.Assignments[pair].Crew = []model.Member{s.member("bo", 0, 1)} },
		},
		{name: "2/budget", from: `"budget":23`, to: `"budget":22.999999`, want: "more than the budget"},
		{name: "4/radius", from: `"radius_km":5`, to: `"radius_km":4.999`, want: "outside a member's radius"},
		{name: "4/travel_km", from: `"travel_km":9`, to: `"travel_km":8.999`, want: "further than travel_km"},
		{name: "4/finish_by", change: func(s *scene) { s.move(then, tooMuch) }, want: "after finish_by"},
		{name: "4/way home", from: `"dest_y":0`, to: `"dest_y":0,"finish_by":"2026-01-05T08:19:59Z"`, want: "after finish_by"},
		{name: "4/max_tasks", from: `"cost_per_km":2,"max_tasks":2`, to: `"cost_per_km":2`, want: "max_tasks is 1"},
		{name: "4/gone", from: "\n\n", to: left, want: "has left"},
		{name: "4/late", change: func(s *scene) { s.move(detour, -tooMuch) }, want: `arrives at task "detour"`},
		{name: "4/late for an old stop", change: func(s *scene) { s.move(detour, tooMuch) }, want: `arrives at task "old"`},
		{name: "4/before the window", change: func(s *scene) { s.move(pair, -1) }, want: "outside its window"},
		{name: "4/after the window", change: func(s *scene) { s.move(pair, minute+1) }, want: "outside its window"},
		{name: "4/before the round", change: func(s *scene) { s.move(detour, -13*minute) }, want: "before the round"},
		{name: "4/apart", change: func(s *scene) { s.Plans[bo].Stops[0].Start++ }, want: "does not start together"},
		{name: "4/diverted", change: func(s *scene) { slices.Reverse(s.Plans[cy].Stops) }, want: "diverted while working"},
		{name: "4/not planned", change: func(s *scene) { s.Plans[al].Stops = s.Plans[al].Stops[:1] }, want: "not in the plan"},
		{name: "4/planned twice", change: func(s *scene) { s.Plans[cy].Stops = append(s.Plans[cy].Stops, s.stop("old", 39)) }, want: "in its plan twice"},
		{name: "5/assigned twice", change: func(s *scene) { s.Assignments = append(s.Assignments, s.Assignments[then]) }, want: "assigned twice"},
		{name: "5/assigned before", change: func(s *scene) { s.Assignments[then].Task = s.task("old") }, want: "not pending"},
		{name: "5/dropped", change: func(s *scene) { s.Plans[cy].Stops = s.Plans[cy].Stops[:2] }, want: "drops a task"},
		{name: "5/taken from another", change: func(s *scene) { s.Plans[bo].Stops = []model.Stop{s.stop("old", 30)} }, want: "not in its crew"},
		{name: "5/moved out of its window", change: func(s *scene) { s.Plans[cy].Stops[2] = s.stop("old", 41) }, want: "may not be moved"},
		{name: "5/moved while working", change: func(s *scene) { s.Plans[cy].Stops[0].Start-- }, want: "may not be moved"},
		{name: "5/moved for part of its crew", want: "may not be moved", change: func(s *scene) {
			s.Plans = append(s.Plans, model.Plan{Worker: s.Worker("di"), Stops: []model.Stop{s.stop("shared", 31)}})
		}},
		{name: "5/declined", from: `{"type":"task","id":"detour",` + second, to: declined + early, want: "has declined"},
		{name: "6/unassigned", from: `"depends_on":["pair"]`, to: `"depends_on":["pair","unknown"]`, want: `"unknown" is not assigned`},
		{name: "6/too soon", from: `"depends_on":["pair"]`, to: `"depends_on":["detour"]`, want: `before its prerequisite "detour" ends`},
		{name: "6/too soon after an old one", from: `"depends_on":["pair"]`, to: `"depends_on":["old"]`, want: `before its prerequisite "old" ends`},
		{name: "7/expired", from: `{"type":"task","id":"detour",` + second, to: early + `,"expires_at":"2026-01-05T08:00:59Z"`, want: "has expired"},
	}
}

func TestEachBrokenRuleIsCaught(t *testing.T) {
	for _, f := range faults() {
		t.Run(f.name, func(t *testing.T) {
			if !strings.Contains(market, f.from) {
				t.Fatalf("the market has no %q", f.from)
			}
			play(t, strings.Replace(market, f.from, f.to, 1), model.AfterFinished, func(s *scene) {
				if f.change != nil {
					f.change(s)
				}
				_, err := rules.Settle(s.Round, &s.Proposal)
				expect(t, "Settle", err, f.want)
				expect(t, "Check", rules.Check(s.Round, s.announce()), f.want)
			})
		})
	}
}

func expect(t *testing.T, call string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s gave %v; want an error with %q", call, err, want)
	}
}

func TestAssignedPrerequisitesAskNothingOfTime(t *testing.T) {
	play(t, strings.Replace(market, `["pair"]`, `["old"]`, 1), model.AfterAssigned, func(s *scene) {
		if _, err := rules.Settle(s.Round, &s.Proposal); err != nil {
			t.Error(err)
		}
	})
}

func TestACycleIsCaughtThoughAllOfItIsAssigned(t *testing.T) {
	play(t, strings.Replace(market, `"budget":23`, `"budget":23,"depends_on":["then"]`, 1), model.AfterAssigned, func(s *scene) {
		_, err := rules.Settle(s.Round, &s.Proposal)
		expect(t, "Settle", err, "cycle")
	})
}

func TestAPrerequisiteEndsWhenThePlanSays(t *testing.T) {
	// Before this round, old ends at 08:30. The proposal makes that 08:38.
	events := strings.NewReplacer(`["pair"]`, `["old"]`, "08:30:00Z\",\"pref", "09:00:00Z\",\"pref").Replace(market)
	play(t, events, model.AfterFinished, func(s *scene) {
		s.move(then, 18*minute)
		if _, err := rules.Settle(s.Round, &s.Proposal); err != nil {
			t.Error(err)
		}
		s.move(then, -1)
		_, err := rules.Settle(s.Round, &s.Proposal)
		expect(t, "Settle", err, `before its prerequisite "old" ends`)
	})
}

func TestCheckPassesWhoeverHasWhichCopyOfASkill(t *testing.T) {
	events := strings.NewReplacer(`["a"],"fees"`, `["a","z"],"fees"`, `["a","b"],"budget"`, `["a","z","b","a"],"budget"`).Replace(market)
	play(t, events, model.AfterFinished, func(s *scene) {
		s.Assignments[pair].Crew = []model.Member{s.member("al", 1, 3), s.member("bo", 0, 2)}
		decisions, err := rules.Settle(s.Round, &s.Proposal)
		if err == nil {
			err = rules.Check(s.Round, decisions)
		}
		if err != nil {
			t.Error(err)
		}
	})
}

func TestAWorkerHasOnePlan(t *testing.T) {
	play(t, market, model.AfterFinished, func(s *scene) {
		s.Plans = append(s.Plans, s.Plans[cy])
		_, err := rules.Settle(s.Round, &s.Proposal)
		expect(t, "Settle", err, "repeated or out of order")
	})
}

func TestCheckCatchesAChangedRecord(t *testing.T) {
	const wrongFigure = "the rules give"
	for name, c := range map[string]struct {
		change func(d []schemas.Decision)
		want   string
	}{
		"utility":        {func(d []schemas.Decision) { d[pair].Utility++ }, wrongFigure},
		"pay":            {func(d []schemas.Decision) { d[pair].Crew[0].Pay-- }, wrongFigure},
		"km":             {func(d []schemas.Decision) { d[detour].Crew[0].Km = 3 }, wrongFigure},
		"end":            {func(d []schemas.Decision) { d[then].End++ }, wrongFigure},
		"arrival":        {func(d []schemas.Decision) { d[pair].Crew[1].ArrivesAt++ }, wrongFigure},
		"place":          {func(d []schemas.Decision) { d[then].Place.X++ }, wrongFigure},
		"unknown task":   {func(d []schemas.Decision) { d[then].Task = "other" }, "not pending"},
		"unknown member": {func(d []schemas.Decision) { d[then].Crew[0].Worker = "other" }, "no worker"},
		"unknown skill":  {func(d []schemas.Decision) { d[pair].Crew[0].Skills[0] = "other" }, "not one of its own"},
		"unknown worker": {func(d []schemas.Decision) { d[3].Worker = "other" }, "no such worker"},
		"unknown stop":   {func(d []schemas.Decision) { d[3].Stops[0].Task = "other" }, "neither pending nor under way"},
		"stop's place":   {func(d []schemas.Decision) { d[3].Stops[0].Place.X++ }, "and the task is at"},
		"plan's meta":    {func(d []schemas.Decision) { d[3].Meta = []schemas.Pair[string]{{Key: "van", Value: "7"}} }, "its meta"},
		"no plan":        {func(d []schemas.Decision) { d[4].Type = schemas.Expired }, "diverted while working"},
	} {
		t.Run(name, func(t *testing.T) {
			play(t, market, model.AfterFinished, func(s *scene) {
				decisions, err := rules.Settle(s.Round, &s.Proposal)
				if err != nil {
					t.Fatal(err)
				}
				c.change(decisions)
				expect(t, "Check", rules.Check(s.Round, decisions), c.want)
			})
		})
	}
}
