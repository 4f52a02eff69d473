package explain

import (
	"fmt"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
)

func TestRecentDecisionsAreBoundedAndHaveNoHoles(t *testing.T) {
	var r recent
	const detailBytes, rounds = 16 << 10, 2000
	expire := func(number int64) {
		round := history.Round{Open: &ledger.Open{Round: number}, Close: new(ledger.Close)}
		round.Close.Decisions = []schemas.Decision{{Type: schemas.Expired, Task: fmt.Sprint(number), Detail: strings.Repeat("x", detailBytes)}}
		r.add(&round)
	}
	for number := range int64(rounds) {
		expire(1 + number)
	}
	if held := len(r.newer) + len(r.older); held*detailBytes > 2*generationBytes || r.of("1").story != nil || r.of("1600").story == nil {
		t.Errorf("it holds %d tasks", held)
	}
	if expire(rounds + 2); r.of("2000").story != nil || r.of("2002").story == nil {
		t.Error("it joined the rounds on both sides of a hole")
	}
}
