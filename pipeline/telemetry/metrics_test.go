package telemetry

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

func scrape(tel *Telemetry) string {
	w := httptest.NewRecorder()
	tel.Metrics().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return w.Body.String()
}

// reportEverything calls each method that feeds a metric.
func reportEverything(tel *Telemetry) {
	tel.Events(Router, 7)
	tel.Rejected(Router, "invalid", 2)
	tel.Lag(Reconciler, 0, 11)
	tel.Restarted(Matcher, errors.New("away"))
	tel.Answered("/v1/events", http.StatusAccepted, time.Millisecond)
	tel.Attempted("sms", false, time.Millisecond)
	tel.Backlog("sms", 5, 3)
	tel.WatchKafka(
		func() []stream.Finding {
			return []stream.Finding{{Code: "denied", Subject: "rounds", Detail: "read"}, {Code: "denied", Subject: "rounds", Detail: "write"}}
		},
		func() []stream.Finding { return []stream.Finding{{Code: "retention", Subject: "market"}} },
	)
	round := tel.StartRound(Reconciler, 1)
	round.Phase(Apply)
	round.Link(task("t"), sampled)
	round.Phase(Wait)
	round.Close(Outcome{
		Decisions: []schemas.Decision{{Type: schemas.Assigned, Utility: schemas.MoneyOf(75)}, {Type: schemas.Expired, Reason: schemas.ReasonTooLate}},
		Waits:     []time.Duration{3 * time.Second}, Conflicts: 4, PendingWorkers: 8, PendingTasks: 9, Bound: schemas.Some(schemas.MoneyOf(100)),
	})
}

func TestMetrics(t *testing.T) {
	tel := start(t, Options{})
	reportEverything(tel)
	got := scrape(tel)
	for _, want := range []string{
		`muster_events_total{market="berlin",role="router"} 7`,
		`muster_rejections_total{market="berlin",reason="invalid",role="router"} 2`,
		`muster_lag_records{market="berlin",partition="0",role="reconciler"} 11`,
		`muster_round_phase_seconds_count{market="berlin",phase="wait",role="reconciler"} 1`,
		`muster_decisions_total{market="berlin",reason="too_late",type="expired"} 1`,
		`muster_pending{kind="task",market="berlin"} 9`,
		`muster_kafka_refusals{market="berlin",reason="denied",subject="rounds"} 1`,
		`muster_topic_faults{market="berlin",reason="retention",subject="market"} 1`,
		`muster_conflicts_total{market="berlin"} 4`,
		`muster_task_wait_seconds_sum{market="berlin"} 3`,
		`muster_bound_gap_ratio{market="berlin"} 0.25`,
		`muster_open_round_age_seconds{market="berlin"} 0`,
		`muster_deliveries_total{endpoint="sms",market="berlin",outcome="failed"} 1`,
		`muster_parked_decisions{endpoint="sms",market="berlin"} 3`,
	} {
		if !strings.Contains(got, want+"\n") {
			t.Errorf("no %s", want)
		}
	}
	tel.Released(Reconciler, 0)
	tel.WebhookReleased("sms")
	if stale := regexp.MustCompile(`muster_(lag|pending|bound|last|parked|webhook).*`).FindString(scrape(tel)); stale != "" {
		t.Errorf("a process that stands by reports %s", stale)
	}
}

func TestANilTelemetryDoesNothing(t *testing.T) {
	var tel *Telemetry
	reportEverything(tel)
	tel.StartRound(Matcher, 1).End()
	tel.Released(Reconciler, 0)
	tel.WebhookReleased("sms")
	tel.Logger().Error("unheard")
	if got, headers := scrape(tel), tel.DecisionHeaders(&schemas.Decision{Task: "t"}); got != "" || headers != nil || tel.Close(t.Context()) != nil {
		t.Errorf("metrics %q, headers %v", got, headers)
	}
}

func TestTryingARoundAgainDoesNotHideItsAge(t *testing.T) {
	tel := start(t, Options{})
	tel.StartRound(Reconciler, 1)
	tel.metrics.openedAt.Store(new(time.Now().Add(-time.Hour)))
	tel.StartRound(Matcher, 1).End()
	again := tel.StartRound(Reconciler, 1)
	if age := tel.metrics.openRoundAgeS(); age < 3600 {
		t.Errorf("age %v", age)
	}
	if again.Close(Outcome{}); tel.metrics.openRoundAgeS() != 0 {
		t.Error("a closed round still ages")
	}
}

func TestReasonsAreBounded(t *testing.T) {
	tel := start(t, Options{})
	for i := range maxLabelValues + 100 {
		tel.Rejected(Router, fmt.Sprint(i), 1)
	}
	if got := scrape(tel); strings.Count(got, "muster_rejections_total{") != maxLabelValues+1 || !strings.Contains(got, `reason="other",role="router"} 100`) {
		t.Error(got)
	}
}

func TestTheManualAndTheAlertsNameRealMetrics(t *testing.T) {
	tel := start(t, Options{})
	reportEverything(tel)
	names := func(text string) map[string]bool {
		set := map[string]bool{}
		for _, name := range regexp.MustCompile(`\bmuster_[a-z_]+`).FindAllString(text, -1) {
			set[name] = true
		}
		return set
	}
	namesIn := func(path string) map[string]bool {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return names(string(text))
	}
	served := names(strings.Join(regexp.MustCompile(`# TYPE .*`).FindAllString(scrape(tel), -1), "\n"))
	if documented := namesIn("../../docs/telemetry.md"); fmt.Sprint(documented) != fmt.Sprint(served) {
		t.Errorf("documented %v\nserved %v", documented, served)
	}
	for name := range namesIn("../../deploy/prometheus/alerts.yml") {
		if !served[name] {
			t.Errorf("an alert uses %s", name)
		}
	}
}
