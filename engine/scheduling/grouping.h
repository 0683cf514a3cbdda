#pragma once

#include "engine/scheduling/roster.h"

namespace epidis {

/// At the start of an interval, makes a party of each set of lines that lie near each other, and gives the nodes that
/// are awake their gaps and leeways. Lines in one party that has them all have no background.
void form_parties(Network& network, Roster& roster, const Moment& now);

/// Within an interval, joins the parties that are behind the time `end` with those that they have come near, and
/// measures their room again.
void join_parties(Network& network, Roster& roster, const Moment& start, double end);

}  // namespace epidis
