package ledger

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/state"
)

// closeFormat is the version of a close. That of an open follows its rules: see codec.FormatFor.
const closeFormat = 1

func writeHash(w *wire.Writer, h Hash) { w.Buf = append(w.Buf, h[:]...) }

func readHash(r *wire.Reader) (h Hash) {
	copy(h[:], r.Take(len(h)))
	return h
}

func writeSource(w *wire.Writer, s state.Source) { w.Long(int64(s)) }
func readSource(r *wire.Reader) state.Source     { return state.Source(r.Long()) }

func writeCourse(w *wire.Writer, c state.Course) {
	w.String(c.Worker)
	codec.WritePoint(w, c.From)
	codec.WriteTime(w, c.Since)
	w.Double(c.TravelKm)
}

func readCourse(r *wire.Reader) state.Course {
	return state.Course{Worker: r.Text(), From: codec.ReadPoint(r), Since: codec.ReadTime(r), TravelKm: r.Double()}
}

// Encode gives the bytes that are logged and hashed.
func (o *Open) Encode() []byte {
	w, format := &wire.Writer{}, codec.FormatFor(&o.Settings)
	w.Int(format)
	w.Long(o.Round)
	writeHash(w, o.Prev)
	codec.WriteTime(w, o.Time)
	codec.WriteSettings(w, &o.Settings, format)
	wire.WriteList(w, o.Cut, (*wire.Writer).Long)
	wire.WriteList(w, o.Gaps, func(w *wire.Writer, g Gap) {
		writeSource(w, g.From)
		writeSource(w, g.To-g.From)
	})
	writeHash(w, o.Events)
	writeHash(w, o.Checkpoint)
	w.Long(o.ProposalsFrom)

	wire.WriteList(w, o.Ignored, writeSource)
	wire.WriteList(w, o.Refused, func(w *wire.Writer, r state.Refusal) {
		writeSource(w, r.Source)
		codec.WriteEvent(w, &r.Event)
		w.String(r.Code)
		w.String(r.Detail)
	})
	codec.WriteDecisions(w, o.Revoked)
	wire.WriteList(w, o.Reopened, func(w *wire.Writer, t model.Task) { codec.WriteTask(w, &t) })
	w.Int(o.Counts.Events)
	w.Int(o.Counts.NewWorkers)
	w.Int(o.Counts.NewTasks)
	w.Long(int64(o.Counts.RevokedUtility))
	if format >= 2 {
		wire.WriteList(w, o.Courses, writeCourse)
	}
	return w.Buf
}

// DecodeOpen reads what Open.Encode wrote.
func DecodeOpen(encoded []byte) (*Open, error) {
	r := &wire.Reader{Buf: encoded}
	format := r.Version("the ledger", codec.NewestFormat)
	o := &Open{
		Round: r.Long(), Prev: readHash(r), Time: codec.ReadTime(r), Settings: codec.ReadSettings(r, format),
		Cut: wire.ReadList(r, (*wire.Reader).Long),
		Gaps: wire.ReadList(r, func(r *wire.Reader) Gap {
			from := readSource(r)
			return Gap{from, from + readSource(r)}
		}),
		Events: readHash(r), Checkpoint: readHash(r), ProposalsFrom: r.Long(),
	}
	o.Opening = state.Opening{
		Ignored: wire.ReadList(r, readSource),
		Refused: wire.ReadList(r, func(r *wire.Reader) state.Refusal {
			return state.Refusal{Arrival: state.Arrival{Source: readSource(r), Event: codec.ReadEvent(r)}, Code: r.Text(), Detail: r.Text()}
		}),
		Revoked:  codec.ReadDecisions(r),
		Reopened: wire.ReadList(r, codec.ReadTask),
		Counts:   state.Counts{Events: r.Int(), NewWorkers: r.Int(), NewTasks: r.Int(), RevokedUtility: model.Money(r.Long())},
	}
	if format >= 2 {
		o.Courses = wire.ReadList(r, readCourse)
	}
	if err := r.Close(); err != nil {
		return nil, fmt.Errorf("a round's open: %w", err)
	}
	return o, nil
}

// Encode gives the bytes that are logged and hashed.
func (c *Close) Encode() []byte {
	w := &wire.Writer{Buf: make([]byte, 0, 256*(1+len(c.Decisions)))}
	w.Int(closeFormat)
	w.Long(c.Round)
	writeHash(w, c.Open)
	codec.WriteDecisions(w, c.Decisions)
	wire.WriteList(w, c.Terms, func(w *wire.Writer, t state.Terms) {
		codec.WriteTime(w, t.StartAfter)
		codec.WriteTime(w, t.StartBy)
		codec.WriteTexts(w, t.DependsOn)
	})
	codec.WriteTexts(w, c.RetryTasks)
	codec.WriteTexts(w, c.RetryWorkers)
	wire.WriteList(w, c.Memory, func(w *wire.Writer, m state.Memory) {
		w.Int(m.Shard)
		w.Bytes(m.Data)
	})
	codec.WriteOptTime(w, c.WakeAt)

	wire.WriteList(w, c.Conflicts, func(w *wire.Writer, k round.Conflict) {
		w.String(k.Worker)
		w.String(k.Winner)
		w.String(k.Loser)
		w.Bool(k.Substituted)
		w.Bool(k.Shared)
	})
	codec.WriteOptMoney(w, c.Bound)
	wire.WriteList(w, c.Waits, codec.WriteTime)
	codec.WriteTexts(w, c.LeftAlone)
	return w.Buf
}

// DecodeClose reads what Close.Encode wrote.
func DecodeClose(encoded []byte) (*Close, error) {
	r := &wire.Reader{Buf: encoded}
	r.Version("the ledger", closeFormat)
	c := &Close{Round: r.Long(), Open: readHash(r)}
	c.Outcome = state.Outcome{
		Decisions: codec.ReadDecisions(r),
		Terms: wire.ReadList(r, func(r *wire.Reader) state.Terms {
			return state.Terms{StartAfter: codec.ReadTime(r), StartBy: codec.ReadTime(r), DependsOn: codec.ReadTexts(r)}
		}),
		RetryTasks: codec.ReadTexts(r), RetryWorkers: codec.ReadTexts(r),
		Memory: wire.ReadList(r, func(r *wire.Reader) state.Memory { return state.Memory{Shard: r.Int(), Data: []byte(r.Text())} }),
		WakeAt: codec.ReadOptTime(r),
	}
	c.Conflicts = wire.ReadList(r, func(r *wire.Reader) round.Conflict {
		return round.Conflict{Worker: r.Text(), Winner: r.Text(), Loser: r.Text(), Substituted: r.Bool(), Shared: r.Bool()}
	})
	c.Bound, c.Waits, c.LeftAlone = codec.ReadOptMoney(r), wire.ReadList(r, codec.ReadTime), codec.ReadTexts(r)
	if err := r.Close(); err != nil {
		return nil, fmt.Errorf("a round's close: %w", err)
	}
	return c, nil
}
