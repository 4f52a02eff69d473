package notifier

import (
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
)

// Delivering it without its new fields, or parking it while others pass, would be worse than waiting for a later notifier.
func TestALaterMustersDecisionIsLeftForIt(t *testing.T) {
	r := newRig(t)
	hook := testmarket.StartWebhook(t, nil)
	r.Decide(assigned(0, "t", "w"))
	r.Append(r.Topics.Assignments, testmarket.LaterDecision(assigned(1, "u", "v"), "confluent", false))
	r.Decide(assigned(2, "x", "y"))
	stop := r.start("app=" + hook.URL)
	testservers.Await(t, "the first is delivered", func() bool { return r.offset("app") > 0 })
	stop()
	if !slices.Equal(hook.IDs(), []string{"d0"}) || r.offset("app") != 1 || !strings.Contains(r.logs.String(), "from a later muster") {
		t.Errorf("delivered %v, up to offset %d, and logged:\n%.2000s", hook.IDs(), r.offset("app"), &r.logs)
	}
}
