package http

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"thaw/internal/domain"
)

func (s *Server) eventRoutes() {
	register(s, route{
		id: "addEvents", method: http.MethodPost, path: "/events", tag: eventsTag, writes: true,
		summary: "Record events",
		description: "Stores what any users did, all or nothing. Unknown users and items are created. On a database " +
			"of events, each adds its type's weight to the pair's total, which is its rating. On a database of " +
			"ratings no total changes, and the rest of each event's effect holds.",
		example: `{"events": [{"user_id": "example-visitor", "item_id": "50", "type": "purchase", "event_id": "order-1001-50"}, ` +
			`{"user_id": "example-visitor", "item_id": "7", "type": "dismiss"}]}`,
	}, (*target).addEvents)
}

type newEvent struct {
	UserID  identifier `json:"user_id" doc:"Text of 1 to 255 bytes, or an integer."`
	ItemID  identifier `json:"item_id" doc:"Text of 1 to 255 bytes, or an integer."`
	Type    string     `json:"type,omitzero" doc:"view (the default), click or any other name adds 1; like, bookmark and cart add 3; purchase adds 5. uncart and refund take back a cart and a purchase. shown sinks an item that gets no response. dismiss and dislike take it out of the user's lists."`
	Count   *float64   `json:"count,omitempty" exclusiveMinimum:"0" maximum:"1000000000" doc:"How many times, or how many of the item; 1 if left out."`
	At      instant    `json:"at,omitzero" doc:"Now, if left out or in the future."`
	EventID eventID    `json:"event_id,omitzero" doc:"Up to 255 bytes, or an integer. An event whose id was seen in the last 24 hours changes nothing."`
	ListID  sentListID `json:"list_id,omitzero" doc:"Of the list that led to the event. One that is not valid is ignored."`
}

// eventID is an identifier, or null for none.
type eventID identifier

func (id *eventID) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if decoder.PeekKind() == 'n' {
		return decoder.SkipValue()
	}
	return (*identifier)(id).UnmarshalJSONFrom(decoder)
}

// sentListID has been through a visitor's browser, so nothing in its place may cost the event.
type sentListID string

func (id *sentListID) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if decoder.PeekKind() != '"' {
		return decoder.SkipValue()
	}
	token, err := decoder.ReadToken()
	*id = sentListID(token.String())
	return err
}

type newEvents struct {
	Events array[newEvent] `json:"events" maxItems:"10000"`
}

type addEventsInput struct {
	JSON jsonBody[newEvents]
}

type eventReceipt struct {
	Accepted int `json:"accepted" doc:"How many events were stored."`
	Repeated int `json:"repeated" doc:"How many had an event_id that was seen before."`
}

func (t *target) addEvents(ctx context.Context, in *addEventsInput) (*writeReply[eventReceipt], error) {
	sent := in.JSON.value.Events
	if sent == nil {
		return nil, invalid("events", "is missing")
	}
	events := make([]domain.Event, len(sent))
	for i, e := range sent {
		switch {
		case e.UserID == "":
			return nil, invalid(fmt.Sprintf("events[%d].user_id", i), "is missing")
		case e.ItemID == "":
			return nil, invalid(fmt.Sprintf("events[%d].item_id", i), "is missing")
		}
		events[i] = domain.Event{
			UserID: string(e.UserID), ItemID: string(e.ItemID), Type: domain.EventTypeNamed(e.Type), Count: 1,
			At: time.Time(e.At), ID: string(e.EventID), ListID: string(e.ListID),
		}
		override(&events[i].Count, e.Count)
	}
	receipt, err := t.space.Record(ctx, t.service, events)
	return &writeReply[eventReceipt]{t.written(), eventReceipt(receipt)}, err
}
