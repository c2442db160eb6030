"""The output that a network can carry: its maximum flow, by Edmonds and Karp's method."""

from typing import Any

from relpipe.compiling import compiled
from relpipe.plant.simulation.kernel.records import Record


@compiled
def greatest_flow(node: Record, nodes: Any, vertices: Any, arcs: Any) -> float:
    """Up to the node's limit. Its first vertex is the inlet, and its second the outlet."""
    inlet = node.vertices_from
    outlet = inlet + 1
    for number in range(node.arcs_from, node.arcs_to):
        arc = arcs[number]
        arc.room = nodes[arc.member].level if arc.member >= 0 else arc.most
    flow = 0.0
    while flow < node.limit:
        for vertex in range(inlet, inlet + 2 + 2 * (node.members_to - node.members_from)):
            vertices[vertex].reached_by = -1
        vertices[inlet].queued = inlet
        head, tail = inlet, inlet + 1
        while head < tail and vertices[outlet].reached_by < 0:
            number = vertices[vertices[head].queued].first_arc
            head += 1
            while number >= 0:
                arc = arcs[number]
                if arc.room > 0 and arc.target != inlet and vertices[arc.target].reached_by < 0:
                    vertices[arc.target].reached_by = number
                    vertices[tail].queued = arc.target
                    tail += 1
                number = arc.next_arc
        if vertices[outlet].reached_by < 0:
            break
        more = node.limit
        vertex = outlet
        while vertex != inlet:
            number = vertices[vertex].reached_by
            more = min(more, arcs[number].room)
            vertex = arcs[number ^ 1].target
        vertex = outlet
        while vertex != inlet:
            number = vertices[vertex].reached_by
            arcs[number].room -= more
            arcs[number ^ 1].room += more
            vertex = arcs[number ^ 1].target
        flow += more
    return flow
