package ledger

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/pipeline/internal/parts"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

const (
	openKind = iota
	closeKind
)

// ErrLost means that another writer's entry came first.
var ErrLost = errors.New("another reconciler wrote this round first")

// Book is a place in a ledger, from which it reads the winning entries in turn and may write the next.
// It is not safe for concurrent use.
type Book struct {
	log      stream.Log
	topic    string
	reader   *parts.Reader
	position Position
	open     *Open // of the round in progress
	openHash Hash
	encoded  []byte
}

// NewBook opens a ledger at a position.
func NewBook(log stream.Log, topic string, at Position) *Book {
	return &Book{log: log, topic: topic, reader: parts.NewReader(log, topic, at.Offset), position: at}
}

// Position is the place after the last close.
func (b *Book) Position() Position { return b.position }

// Encoded gives the bytes of the entry last read or written.
func (b *Book) Encoded() []byte { return b.encoded }

// Offset is how far the topic has been read. It passes Position's with an open round, or with repeats.
func (b *Book) Offset() int64 { return b.reader.Offset() }

// Behind reports whether more of the ledger has been fetched already, or lies before an offset.
func (b *Book) Behind(offset int64) bool { return b.reader.Buffered() || b.reader.Offset() < offset }

// ReadOpen gives the next round's open, or nil if the ledger stays silent for wait. Calls alternate with ReadClose's.
// With a wait of 0, nil means that the ledger has been read to its end.
func (b *Book) ReadOpen(ctx context.Context, wait time.Duration) (*Open, error) {
	for {
		m, err := b.winner(ctx, openKind, wait)
		if m == nil {
			return nil, err
		}
		o, err := DecodeOpen(m.Payload)
		if err == nil && (o.Round != m.Round || o.Prev != b.position.Head) {
			err = errors.New("its open does not follow from the round before")
		}
		if err != nil {
			return nil, b.fault(err)
		}
		if !o.void() {
			b.open, b.openHash = o, m.Hash
			return o, nil
		}
	}
}

// void reports whether the open names no algorithm, so that no reconciler can have closed it. The first
// release logged such opens when it failed to read the settings. The round's next open wins instead.
func (o *Open) void() bool { return o.Settings.Algorithm == "" }

// ReadClose gives the close of the open round, or nil if the ledger stays silent for wait.
func (b *Book) ReadClose(ctx context.Context, wait time.Duration) (*Close, error) {
	m, err := b.winner(ctx, closeKind, wait)
	if m == nil {
		return nil, err
	}
	c, err := DecodeClose(m.Payload)
	if err == nil && (c.Round != m.Round || c.Open != b.openHash) {
		err = errors.New("its close does not follow from its open")
	}
	if err != nil {
		return nil, b.fault(err)
	}
	b.closed(m)
	return c, nil
}

// WriteOpen numbers and chains an open, appends it, and reads it back. After any error the book is of no further use.
func (b *Book) WriteOpen(ctx context.Context, o *Open) error {
	// An open cannot be taken back, so one that nobody could close would stop the market for good.
	_, unknown := algorithms.Find(o.Settings.Algorithm)
	if err := errors.Join(unknown, o.Settings.Validate()); err != nil {
		return b.fault(fmt.Errorf("it was not opened, since its settings are invalid; mend them with `muster set`: %w", err))
	}
	o.Round, o.Prev = b.position.Round+1, b.position.Head
	m, err := b.write(ctx, openKind, o.Encode())
	if err == nil {
		b.open, b.openHash = o, m.Hash
	}
	return err
}

// WriteClose is WriteOpen for the open round's close.
func (b *Book) WriteClose(ctx context.Context, c *Close) error {
	c.Round, c.Open = b.open.Round, b.openHash
	m, err := b.write(ctx, closeKind, c.Encode())
	if err == nil {
		b.closed(m)
	}
	return err
}

func (b *Book) closed(m *parts.Message) {
	b.position, b.open = Position{m.Round, m.Hash, b.reader.Offset(), b.open.Cut}, nil
}

func (b *Book) write(ctx context.Context, kind int, payload []byte) (*parts.Message, error) {
	if err := parts.Write(ctx, b.log, b.topic, parts.Message{Round: b.position.Round + 1, Kind: kind, Payload: payload}); err != nil {
		return nil, err
	}
	for {
		switch m, err := b.winner(ctx, kind, time.Second); {
		case err != nil:
			return nil, err
		case m == nil:
		case !bytes.Equal(m.Payload, payload):
			return nil, ErrLost
		default:
			return m, nil
		}
	}
}

// winner gives the first complete entry of a kind for the next round.
func (b *Book) winner(ctx context.Context, kind int, wait time.Duration) (*parts.Message, error) {
	round := b.position.Round + 1
	for {
		m, err := b.reader.Next(ctx, round, wait)
		switch {
		case err != nil:
			return nil, b.fault(err)
		case m == nil:
			return nil, nil //nolint:nilnil // silence is no error
		case m.Round > round || m.Kind > kind:
			return nil, b.fault(errors.New("an entry is missing: the ledger goes on without it"))
		case m.Kind == kind:
			b.encoded = m.Payload
			return m, nil
		}
	}
}

func (b *Book) fault(err error) error {
	return fmt.Errorf("round %d of %s: %w", b.position.Round+1, b.topic, err)
}
