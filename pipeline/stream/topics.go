package stream

import (
	"fmt"
	"regexp"
	"strings"
)

// Topics holds the names of one market's topics.
type Topics struct {
	Arrivals    string // public: events, keyed by id
	Assignments string // public: decisions, in one partition
	Rejected    string // public: what could not be used, with the reason
	Parked      string // notifications that could not be delivered
	Market      string // the layout, and each change of settings
	Cells       string // router to matchers: a partition for each shard
	Proposals   string // matchers to reconciler
	Rounds      string // the ledger
	Checkpoints string // copies of the market's state
}

// TopicsOf names the topics of a market.
func TopicsOf(market string) Topics {
	p := "muster." + market + "."
	return Topics{
		Arrivals: p + "arrivals", Assignments: p + "assignments", Rejected: p + "rejected",
		Parked: p + "parked", Market: p + "market", Cells: p + "cells",
		Proposals: p + "proposals", Rounds: p + "rounds", Checkpoints: p + "checkpoints",
	}
}

// Group names a market's consumer group for a role.
func Group(market, role string) string { return "muster." + market + "." + role }

func (t Topics) all() []string {
	return []string{t.Arrivals, t.Assignments, t.Rejected, t.Parked, t.Market, t.Cells, t.Proposals, t.Rounds, t.Checkpoints}
}

// topicsAround names the topics of the market that a topic's name points to, whether or not it is one of them.
func topicsAround(topic string) Topics {
	market, _, _ := strings.Cut(strings.TrimPrefix(topic, "muster."), ".")
	return TopicsOf(market)
}

// clock names the topic on which Examine has the brokers stamp a record.
func (t Topics) clock() string { return strings.TrimSuffix(t.Market, "market") + "clock" }

// A dot is left out since Kafka takes it and an underscore for the same in a topic's name.
var marketName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,128}$`)

// CheckMarket says why a name cannot be a market's.
func CheckMarket(market string) error {
	if !marketName.MatchString(market) {
		return fmt.Errorf("a market's name has 1 to 128 of the characters a-z, A-Z, 0-9, - and _, unlike %.140q", market)
	}
	return nil
}
