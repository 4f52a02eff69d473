package stream

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
)

// The market topic must be kept for ever, and some services limit retention. They do offer
// compaction, which removes a record only for a later one with its key. So each record
// of that topic gets a key of its own, and the topic is compacted where it cannot be kept otherwise.

func isMarketTopic(topic string) bool {
	return strings.HasSuffix(topic, ".market") && topic == topicsAround(topic).Market
}

func needsCompaction(topic string, leftOut []string) bool {
	return isMarketTopic(topic) && slices.Contains(leftOut, "retention.ms=-1")
}

// withFreshKeys is called for each attempt, since even a repeat must not replace the record that came first.
func withFreshKeys(records []*Record) []*Record {
	keyed := make([]*Record, len(records))
	for i, r := range records {
		keyed[i] = new(*r)
		keyed[i].Key = []byte(rand.Text())
	}
	return keyed
}

// keptByCompaction reports whether compaction leaves a topic whole. It would remove the records of
// a market that was made before they had keys.
func (k *Kafka) keptByCompaction(ctx context.Context, topic string, settings map[string]string) (bool, error) {
	if !isMarketTopic(topic) || settings["cleanup.policy"] != "compact" {
		return false, nil
	}
	records, _, err := FetchOrEnd(ctx, k, topic, 0, 0, 0)
	for _, r := range records {
		if r.Key == nil {
			return false, nil
		}
	}
	return true, err
}
