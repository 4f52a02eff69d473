package record

import (
	"fmt"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

// ending is the evidence that no round is missing from the end of a record.
type ending struct {
	kind int

	ledgerEnd, readTo int64        // for atLedgerEnd: offsets of the rounds topic
	to, nextRound     schemas.Time // for atSpanEnd
}

// The branches of the End's evidence, in the schema's order.
const (
	unproven    = iota // as in every archive of version 1
	atLedgerEnd        // the ledger was read up to the end offset that Kafka had named beforehand
	atSpanEnd          // the next round was read too, and it is after the span
)

// check says why the evidence does not show a whole record.
func (e ending) check() error {
	switch {
	case e.kind == atLedgerEnd && e.readTo < e.ledgerEnd:
		return fmt.Errorf("rounds are missing: the ledger went on to offset %d, and was read only to %d", e.ledgerEnd, e.readTo)
	case e.kind == atSpanEnd && e.nextRound <= e.to:
		return fmt.Errorf("rounds are missing: the span ends at %v, and the round at %v is left out", e.to, e.nextRound)
	}
	return nil
}

func (e ending) write(w *wire.Writer) {
	switch w.Int(e.kind); e.kind {
	case atLedgerEnd:
		w.Long(e.ledgerEnd)
		w.Long(e.readTo)
	case atSpanEnd:
		w.Long(int64(e.to))
		w.Long(int64(e.nextRound))
	}
}

func readEnding(r *wire.Reader) (e ending) {
	switch e.kind = r.Int(); e.kind {
	case unproven:
	case atLedgerEnd:
		e.ledgerEnd, e.readTo = r.Long(), r.Long()
	case atSpanEnd:
		e.to, e.nextRound = schemas.Time(r.Long()), schemas.Time(r.Long())
	default:
		r.Fail(fmt.Errorf("its end has evidence of an unknown kind, %d", e.kind))
	}
	return e
}
