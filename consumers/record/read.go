package record

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// maxLoggedBytes bounds one open or close.
const maxLoggedBytes = 1 << 30

// FromArchive opens an archive.
func FromArchive(in io.Reader, span Span) (*Record, error) {
	e, err := newEntries(in)
	if err != nil {
		return nil, err
	}
	if e.peek() != headerItem {
		e.Fail(errors.New("it does not begin with the header of a muster archive"))
		return nil, e.fault()
	}
	entry := e.Buf
	r := &Record{After: e.Long(), Span: span}
	e.Int()
	version := e.Version("the archive", formatVersion)
	r.Market, r.Grid.Shards, r.Grid.CellKm, r.AfterHead, r.StateHash = e.Text(), e.Int(), e.Double(), readHash(e), readHash(e)
	r.source = &archiveSource{
		entries: e, version: version, round: r.After, head: r.AfterHead, stateHash: r.StateHash, headerHash: ledger.HashOf(entry[:len(entry)-len(e.Buf)]),
	}
	if err := errors.Join(e.fault(), r.Grid.Validate()); err != nil {
		return nil, fmt.Errorf("its header: %w", err)
	}
	return r, nil
}

func readHash(e *entries) ledger.Hash {
	hash, err := ledger.ParseHash(e.Text())
	if err != nil {
		e.Fail(err)
	}
	return hash
}

type archiveSource struct {
	*entries
	version                     int
	round                       int64 // the last one read
	head, stateHash, headerHash ledger.Hash
	evidence                    ending
}

func (s *archiveSource) ending() ending { return s.evidence }

func (s *archiveSource) state(_ context.Context, visit func(string, []byte) error) error {
	var hasher pipeline.StateHasher
	for s.peek() == stateItem && s.take(s.round, stateItem) {
		key, value := s.Text(), s.Bytes()
		hasher.Add(key, value)
		if err := visit(key, value); err != nil {
			s.Fail(err)
		}
	}
	if hasher.Sum() != s.stateHash {
		s.Fail(errors.New("the state before it does not match its hash"))
	}
	return s.located()
}

func (s *archiveSource) located() error {
	if err := s.fault(); err != nil {
		return fmt.Errorf("round %d: %w", s.round+1, err)
	}
	return nil
}

func (s *archiveSource) next(context.Context) (*history.Round, error) {
	if s.peek() == endItem {
		s.end()
		return nil, s.located()
	}
	var r history.Round
	number := s.round + 1
	var openHash, closeHash ledger.Hash
	var err error
	if r.EncodedOpen, openHash = s.logged(number, openItem); s.Err == nil {
		if r.Open, err = ledger.DecodeOpen(r.EncodedOpen); err == nil && (r.Open.Round != number || r.Open.Prev != s.head) {
			err = errors.New("its open does not follow from the round before")
		}
		s.check(err)
	}
	if s.Err == nil {
		s.check(r.Open.Settings.Validate())
		r.Arrivals = s.arrivals(r.Open)
	}
	if r.EncodedClose, closeHash = s.logged(number, closeItem); s.Err == nil {
		if r.Close, err = ledger.DecodeClose(r.EncodedClose); err == nil && (r.Close.Round != number || r.Close.Open != openHash) {
			err = errors.New("its close does not follow from its open")
		}
		s.check(err)
	}
	if s.Err == nil {
		s.decisions(r.Close)
	}
	if s.Err != nil {
		return nil, s.located()
	}
	s.round, s.head = number, closeHash
	return &r, nil
}

func (s *archiveSource) check(err error) {
	if err != nil {
		s.Fail(err)
	}
}

func (s *archiveSource) logged(number int64, item int) (data []byte, hash ledger.Hash) {
	for mark := ""; mark == "" && s.take(number, item); {
		piece := s.Bytes()
		if len(data)+len(piece) > maxLoggedBytes {
			s.Fail(fmt.Errorf("%s is larger than the limit of %d MiB", itemNames[item], maxLoggedBytes>>20))
			return nil, hash
		}
		if data, mark = append(data, piece...), s.Text(); mark == "" {
			if len(piece) != pieceBytes {
				s.Fail(fmt.Errorf("%s has no hash", itemNames[item]))
			}
			continue
		}
		if hash = ledger.HashOf(data); hash.String() != mark {
			s.Fail(fmt.Errorf("%s does not match its hash", itemNames[item]))
		}
	}
	return data, hash
}

func (s *archiveSource) arrivals(o *ledger.Open) (arrivals []state.Arrival) {
	var hasher ledger.EventHasher
	var avro []byte
	for s.peek() == arrivalItem && s.take(o.Round, arrivalItem) {
		if len(arrivals) == o.Counts.Events {
			s.Fail(fmt.Errorf("the archive has more than the %d events that it consumed", o.Counts.Events))
			return nil
		}
		source := state.SourceOf(s.Int(), s.Long())
		e, err := schemas.DecodeEvent(s.object(s.event))
		if err == nil {
			err = e.Validate()
		}
		if err != nil {
			s.Fail(fmt.Errorf("one of its events: %w", err))
			return nil
		}
		avro = e.AppendAvro(avro[:0])
		hasher.Add(source, avro)
		arrivals = append(arrivals, state.Arrival{Event: e, Source: source, Digest: state.Digest(avro)})
	}
	if hasher.Sum() != o.Events {
		s.Fail(fmt.Errorf("its events are not those that it consumed (it had %d, and the archive has %d)", o.Counts.Events, len(arrivals)))
	}
	return arrivals
}

func (s *archiveSource) decisions(c *ledger.Close) {
	for i := 0; i < len(c.Decisions) && s.take(c.Round, decidedItem); i++ {
		d, err := schemas.DecodeDecision(s.object(s.decision))
		if err != nil || !bytes.Equal(d.AppendAvro(nil), c.Decisions[i].AppendAvro(nil)) {
			s.Fail(fmt.Errorf("its decision %d is not the one in the ledger", i))
		}
	}
	if s.peek() == decidedItem {
		s.Fail(errors.New("it has a decision that is not in the ledger"))
	}
}

func (s *archiveSource) end() {
	if s.take(s.round, endItem) && readHash(s.entries) != s.headerHash {
		s.Fail(errors.New("the archive's header was changed"))
	}
	if s.version >= 2 && s.Err == nil {
		if readHash(s.entries) != s.head {
			s.Fail(errors.New("rounds are missing: the archive's end names another head than that of its last round"))
		}
		s.evidence = readEnding(&s.Reader)
		s.check(s.evidence.check())
	}
	if s.more() {
		s.Fail(errors.New("the archive goes on after its end"))
	} else if s.Err == nil && !errors.Is(s.fileErr, io.EOF) {
		s.Fail(s.fileErr)
	}
}
