package main

import (
	"encoding/json"
	"fmt"
	"time"

	"thaw/internal/domain"
)

// entry is as much of a listed item as the accuracy groups read.
type entry struct {
	Item        string `json:"item_id"`
	Explanation struct {
		Because []struct {
			Item string `json:"item_id"`
		} `json:"because"`
	} `json:"explanation"`
}

type page []entry

func (p page) ids() []string {
	ids := make([]string, len(p))
	for at, e := range p {
		ids[at] = e.Item
	}
	return ids
}

// page sends the request that has been built, and decodes the list.
func (c *client) page() (page, error) {
	if err := c.send(); err != nil {
		return nil, err
	}
	var reply struct {
		Items page `json:"items"`
	}
	if err := json.Unmarshal(c.reply.Bytes(), &reply); err != nil {
		return nil, fmt.Errorf("the reply to %s is not a list: %w", c.path, err)
	}
	return reply.Items, nil
}

// visitorPage asks for the list of someone who is not stored.
func (c *client) visitorPage(query string, ratings []domain.Rating) (_ page, err error) {
	type rating struct {
		Item  string    `json:"item_id"`
		Value float64   `json:"rating"`
		At    time.Time `json:"rated_at,omitzero"`
	}
	sent := make([]rating, len(ratings))
	for at, r := range ratings {
		sent[at] = rating{r.ItemID, r.Value, r.RatedAt}
	}
	if c.to("/recommendations?", query).body, err = json.Marshal(map[string][]rating{"ratings": sent}); err != nil {
		return nil, err
	}
	return c.page()
}
