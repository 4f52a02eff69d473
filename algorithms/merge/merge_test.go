package merge_test

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/cover"
	"github.com/muster-dispatch/muster/algorithms/merge"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/internal/testkit"
)

// worker and task write an event on the x axis. A kilometre costs 1.
func worker(id string, x float64, skills, more string) string {
	return event("worker", id, x, skills, more)
}

func task(id string, x float64, skills string, budget int, more string) string {
	return event("task", id, x, skills, fmt.Sprintf(`,"budget":%d%s`, budget, more))
}

func event(kind, id string, x float64, skills, more string) string {
	list := strings.ReplaceAll(fmt.Sprintf("%q", strings.Fields(skills)), " ", ",")
	return fmt.Sprintf(`{"type":%q,"id":%q,"x":%v,"y":0,"skills":%s%s}`+"\n", kind, id, x, list, more)
}

func inFirstRound(t *testing.T, events string, test func(*model.Round)) {
	t.Helper()
	o, ran := testkit.Options("greedy"), false
	o.Begun = func(r *model.Round) {
		if !ran {
			ran = true
			test(r)
		}
	}
	if testkit.Replay(t, testkit.Parse(t, events), o); !ran {
		t.Fatal("there was no round")
	}
}

// propose reads sides written as "t1=a+b t2=c | t3=a".
func propose(t *testing.T, r *model.Round, sides string) (proposals []model.Proposal) {
	t.Helper()
	for side := range strings.SplitSeq(sides, "|") {
		d := draft.New(r)
		for _, assignment := range strings.Fields(side) {
			id, workers, _ := strings.Cut(assignment, "=")
			crew := cover.NewCrew(r.Pending(id))
			for w := range strings.SplitSeq(workers, "+") {
				crew.Join(cover.Candidate{Worker: r.Worker(w)})
			}
			if !d.Assign(r.Pending(id), crew.Members) {
				t.Fatalf("%s breaks a rule", assignment)
			}
		}
		proposals = append(proposals, d.Proposal())
	}
	return proposals
}

// describe checks a result against the rules, and writes it as "crews; contested; conflicts".
func describe(t *testing.T, r *model.Round, result merge.Result) string {
	t.Helper()
	p := result.Draft.Proposal()
	if _, err := rules.Settle(r, &p); err != nil {
		t.Fatal(err)
	}
	var crews, contested, conflicts []string
	for _, a := range p.Assignments {
		crews = append(crews, a.Task.ID+"="+ids(a.Crew))
	}
	for _, task := range result.Contested {
		contested = append(contested, task.ID)
	}
	for _, c := range result.Conflicts {
		how := map[[2]bool]string{{}: "lost", {true, false}: "substituted", {false, true}: "shared"}[[2]bool{c.Substituted, c.Shared}]
		conflicts = append(conflicts, fmt.Sprintf("%s:%s>%s %s", c.Worker.ID, c.Winner.ID, c.Loser.ID, how))
	}
	return strings.Join(crews, " ") + "; " + strings.Join(contested, " ") + "; " + strings.Join(conflicts, ", ")
}

func ids(crew []model.Member) string {
	var ids []string
	for _, m := range crew {
		ids = append(ids, m.Worker.ID)
	}
	slices.Sort(ids)
	return strings.Join(ids, "+")
}

func TestConflicts(t *testing.T) {
	const atOnce = `,"start_by":"2026-01-05T08:10:00Z"`
	pair := task("t1", 0, "s", 10, "") + task("t2", 4, "s", 10, "")
	for _, c := range []struct{ name, events, sides, want string }{
		{
			"no conflict",
			pair + worker("a", 3, "s", "") + worker("b", 1, "s", ""),
			"t1=a | t2=b", "t1=a t2=b; ; ",
		}, {
			"the side that loses less takes its substitute",
			pair + worker("a", 1.5, "s", "") + worker("b", -2, "s", "") + worker("c", 9, "s", ""),
			"t1=a | t2=a", "t1=b t2=a; t1; a:t2>t1 substituted",
		}, {
			"with no substitute the poorer task goes",
			pair + worker("a", 3, "s", ""),
			"t1=a | t2=a", "t2=a; t1; a:t2>t1 lost",
		}, {
			"a tie goes to the smaller id",
			pair + worker("a", 2, "s", ""),
			"t2=a | t1=a", "t1=a; t2; a:t1>t2 lost",
		}, {
			"a substitute is not taken from a later proposal",
			pair + task("t3", -9, "s", 10, "") + worker("a", 3, "s", "") + worker("b", -1, "s", ""),
			"t1=a | t2=a | t3=b", "t2=a t3=b; t1; a:t2>t1 lost",
		}, {
			"a substitute may be several workers",
			task("t1", 0, "p q", 10, "") + task("t2", 4, "s", 10, "") + worker("a", 1, "p q s", "") + worker("b", -1, "p", "") + worker("c", -2, "q", ""),
			"t1=a | t2=a", "t1=b+c t2=a; t1; a:t2>t1 substituted",
		}, {
			"but no more than max_crew",
			task("t1", 0, "p q", 5, `,"max_crew":1`) + task("t2", 4, "s", 10, "") + worker("a", 1, "p q s", "") + worker("b", -1, "p", "") + worker("c", -2, "q", ""),
			"t1=a | t2=a", "t2=a; t1; a:t2>t1 lost",
		}, {
			"another member takes over the skill",
			task("t1", 0, "p q", 10, "") + task("t2", 4, "p", 10, "") + worker("a", 1, "p", "") + worker("b", -1, "p q", ""),
			"t1=a+b | t2=a", "t1=b t2=a; t1; a:t2>t1 substituted",
		}, {
			"a repeated skill still needs two members",
			task("t1", 0, "s s", 10, "") + task("t2", 4, "s", 10, "") + worker("a", 2, "s", "") + worker("b", 0, "s", "") + worker("c", -3, "s", ""),
			"t1=a+b | t2=a", "t1=b+c t2=a; t1; a:t2>t1 substituted",
		}, {
			"the costliest conflict comes first, and a lost task frees its other members",
			task("t1", 0, "p", 20, "") + task("t2", 0, "q", 5, "") + task("t3", 4, "p q", 15, "") + worker("a", 0, "p", "") + worker("b", 3, "q", ""),
			"t1=a t2=b | t3=a+b", "t1=a t2=b; t3; a:t1>t3 lost, b:t2>t3 lost",
		}, {
			"fees count",
			pair + worker("a", 1.5, "s", "") + worker("b", -2, "s", `,"fees":{"s":5}`) + worker("c", 9, "s", ""),
			"t1=a | t2=a", "t1=a t2=c; t2; a:t1>t2 substituted",
		}, {
			"preferences count",
			pair + worker("a", 1.5, "s", "") + worker("b", -2, "s", "") + worker("c", 9, "s", "") + worker("d", 12, "s", `,"preferences":{"t2":7}`),
			"t1=a | t2=a", "t1=a t2=d; t2; a:t1>t2 substituted",
		}, {
			"a substitute must be in time",
			task("t1", 0, "s", 10, atOnce) + task("t2", 4, "s", 10, "") + worker("a", 1.5, "s", "") + worker("b", -2, "s", `,"speed_kmh":1`) + worker("c", 9, "s", ""),
			"t1=a | t2=a", "t1=a t2=c; t2; a:t1>t2 substituted",
		}, {
			"a worker with room keeps both",
			pair + worker("a", 1, "s", `,"max_tasks":2`) + worker("b", 5, "s", ""),
			"t1=a | t2=a", "t1=a t2=a; ; a:t1>t2 shared",
		}, {
			"unless their windows clash",
			task("t1", 0, "s", 10, atOnce) + task("t2", 4, "s", 10, atOnce) + worker("a", 3, "s", `,"max_tasks":2`),
			"t1=a | t2=a", "t2=a; t1; a:t2>t1 lost",
		}, {
			"dependents count in the loss",
			pair + task("t3", 0, "q", 10, `,"depends_on":["t1"]`) + worker("a", 3, "s", "") + worker("b", 0, "q", ""),
			"t1=a t3=b | t2=a", "t1=a t3=b; t2; a:t1>t2 lost",
		}, {
			"dependents go with their prerequisite",
			task("t1", 0, "s", 10, "") + task("t2", 4, "s", 50, "") + task("t3", 0, "q", 10, `,"depends_on":["t1"]`) + worker("a", 3, "s", "") + worker("b", 0, "q", ""),
			"t1=a t3=b | t2=a", "t2=a; t1 t3; a:t2>t1 lost",
		}, {
			"dependents wait for a substitute",
			pair + task("t3", 0, "q", 10, `,"depends_on":["t1"]`) + worker("a", 3, "s", "") + worker("b", 0, "q", "") + worker("c", -4, "s", ""),
			"t1=a t3=b | t2=a", "t1=c t2=a t3=b; t1; a:t2>t1 substituted",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			inFirstRound(t, c.events, func(r *model.Round) {
				if got := describe(t, r, merge.Merge(r, propose(t, r, c.sides))); got != c.want {
					t.Errorf("got  %s\nwant %s", got, c.want)
				}
			})
		})
	}
}

// countingBoard counts the workers that searches look at.
type countingBoard struct {
	model.Board
	looked int
}

func (b *countingBoard) NearestWorkers(t *model.Task, mask model.Mask) iter.Seq2[*model.Worker, float64] {
	return func(yield func(*model.Worker, float64) bool) {
		b.Board.NearestWorkers(t, mask)(func(w *model.Worker, km float64) bool {
			b.looked++
			return yield(w, km)
		})
	}
}

func TestAConflictLooksAtFewOfTheWorkersInReach(t *testing.T) {
	var events strings.Builder
	events.WriteString(task("t1", 0, "s", 10, "") + task("t2", 0, "s", 10, ""))
	for i := range 5000 {
		events.WriteString(worker(fmt.Sprint("w", i), float64(i)/1000, "s", ""))
	}
	inFirstRound(t, events.String(), func(r *model.Round) {
		board, counted := &countingBoard{Board: r.Board}, *r
		counted.Board = board
		got := describe(t, r, merge.Merge(&counted, propose(t, r, "t1=w0 | t2=w0")))
		if want := "t1=w0 t2=w1; t2; w0:t1>t2 substituted"; got != want || board.looked > 100 {
			t.Errorf("got %s after looking at %d workers; want %s after at most 100", got, board.looked, want)
		}
	})
}
