package record

import (
	"context"
	_ "embed" // for the schema
	"io"
	"strings"
	"sync"

	"github.com/muster-dispatch/muster/consumers/record/internal/container"
	"github.com/muster-dispatch/muster/internal/avro"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	formatVersion = 2
	pieceBytes    = 8 << 20
)

// The branches of an entry's item, in the schema's order.
const (
	headerItem = iota
	stateItem
	openItem
	arrivalItem
	closeItem
	decidedItem
	endItem
)

//go:embed archive.avsc
var schemaOutline string

// An archive has one schema, so it holds every event and decision in the newest version of theirs.
var (
	eventVersions    = sync.OnceValue(func() avro.Versions { return avro.MustParseVersions(schemas.EventSchemas()) })
	decisionVersions = sync.OnceValue(func() avro.Versions { return avro.MustParseVersions(schemas.DecisionSchemas()) })
)

func schema() string {
	return strings.NewReplacer(`"EVENT"`, eventVersions().Newest().Source, `"DECISION"`, decisionVersions().Newest().Source).Replace(schemaOutline)
}

// Saved is what an archive holds.
type Saved struct {
	Rounds, Events, Decisions int64
	Head                      ledger.Hash
}

// Save writes the record as an archive. It calls progress, if not nil, after each round.
func (r *Record) Save(ctx context.Context, out io.Writer, progress func()) (Saved, error) {
	file, err := container.NewWriter(out, schema())
	w := archiveWriter{file: file, err: err, round: r.After, Saved: Saved{Head: r.AfterHead}}
	w.put(headerItem, func(e *wire.Writer) {
		e.Int(formatVersion)
		e.String(r.Market)
		e.Int(r.Grid.Shards)
		e.Double(r.Grid.CellKm)
		e.String(r.AfterHead.String())
		e.String(r.StateHash.String())
	})
	headerHash := ledger.HashOf(w.entry.Buf)
	err = r.source.state(ctx, func(key string, value []byte) error {
		w.put(stateItem, func(e *wire.Writer) {
			e.String(key)
			e.Bytes(value)
		})
		return w.err
	})
	for err == nil && w.err == nil {
		var round *history.Round
		if round, err = r.Next(ctx); round == nil {
			break
		}
		if w.putRound(round); progress != nil {
			progress()
		}
	}
	if err != nil {
		return w.Saved, err
	}
	w.put(endItem, func(e *wire.Writer) {
		e.String(headerHash.String())
		e.String(w.Head.String())
		r.ending.write(e)
	})
	if w.err != nil {
		return w.Saved, w.err
	}
	return w.Saved, file.Flush()
}

type archiveWriter struct {
	Saved
	file  *container.Writer
	round int64
	entry wire.Writer
	avro  []byte
	err   error
}

func (w *archiveWriter) put(item int, fields func(*wire.Writer)) {
	w.entry.Buf = w.entry.Buf[:0]
	w.entry.Long(w.round)
	w.entry.Int(item)
	if fields(&w.entry); w.err == nil {
		w.err = w.file.Append(w.entry.Buf)
	}
}

func (w *archiveWriter) putRound(r *history.Round) {
	w.round = r.Open.Round
	w.putLogged(openItem, r.EncodedOpen)
	for i := range r.Arrivals {
		a := &r.Arrivals[i]
		w.avro = a.AppendAvro(w.avro[:0])
		w.put(arrivalItem, func(e *wire.Writer) {
			e.Int(a.Source.Partition())
			e.Long(a.Source.Offset())
			w.embed(e, eventVersions())
		})
	}
	w.Head = w.putLogged(closeItem, r.EncodedClose)
	for i := range r.Close.Decisions {
		w.avro = r.Close.Decisions[i].AppendAvro(w.avro[:0])
		w.put(decidedItem, func(e *wire.Writer) { w.embed(e, decisionVersions()) })
	}
	w.Rounds, w.Events, w.Decisions = w.Rounds+1, w.Events+int64(len(r.Arrivals)), w.Decisions+int64(len(r.Close.Decisions))
}

// embed adds the value in w.avro to an entry.
func (w *archiveWriter) embed(e *wire.Writer, versions avro.Versions) {
	if w.err == nil {
		e.Buf, w.err = versions.AppendAsNewest(e.Buf, w.avro)
	}
}

func (w *archiveWriter) putLogged(item int, data []byte) ledger.Hash {
	hash := ledger.HashOf(data)
	for len(data) > 0 {
		piece, mark := data[:min(len(data), pieceBytes)], ""
		if data = data[len(piece):]; len(data) == 0 {
			mark = hash.String()
		}
		w.put(item, func(e *wire.Writer) {
			e.Bytes(piece)
			e.String(mark)
		})
	}
	return hash
}
