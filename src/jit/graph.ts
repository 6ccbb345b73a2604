/** The code that has been seen to run from one entry, as basic blocks in nested loops. */
import { Op } from "../bytecode/opcodes.ts";
import type { Instruction } from "../interpreter/index.ts";
import type { Profile } from "./profile.ts";

export class Block {
  /** Empty for code that has never run, which is left to the interpreter. */
  readonly instructions: Instruction[] = [];
  readonly predecessors: Block[] = [];
  /** Its place in an order in which only a loop's edge goes back. */
  order = -1;
  /** For the header of a loop: all the blocks of the loop. */
  loop: Set<Block> | undefined = undefined;

  constructor(readonly first: Instruction) {}
}

export class Graph {
  readonly blocks: Block[] = [];
  readonly byFirst = new Map<Instruction, Block>();
  size = 0;

  constructor(
    entry: Instruction,
    private readonly profile: Profile,
  ) {
    const backEdges: [Block, Block][] = [];
    this.visit(entry, this.findLeaders(entry), new Set(), backEdges);
    this.blocks.reverse();
    for (const [order, block] of this.blocks.entries()) block.order = order;
    for (const [source, header] of backEdges) this.addLoop(source, header);
  }

  private hasRun(site: Instruction): boolean {
    return (this.profile.sites.get(site)?.runs ?? 0) > 0;
  }

  private findLeaders(entry: Instruction): Set<Instruction> {
    const leaders = new Set([entry]);
    const reached = new Set([entry]);
    for (const site of reached) {
      if (!this.hasRun(site)) continue;
      this.size++;
      for (const successor of successorsOf(site)) {
        if (reached.has(successor) || site.target !== undefined || !this.hasRun(successor)) leaders.add(successor);
        reached.add(successor);
      }
    }
    return leaders;
  }

  private visit(first: Instruction, leaders: Set<Instruction>, path: Set<Block>, backEdges: [Block, Block][]): Block {
    const block = new Block(first);
    this.byFirst.set(first, block);
    let successors = this.hasRun(first) ? [first] : [];
    while (successors.length === 1 && (block.instructions.length === 0 || !leaders.has(successors[0]))) {
      block.instructions.push(successors[0]);
      successors = successorsOf(successors[0]);
    }
    path.add(block);
    for (const successor of successors) {
      const known = this.byFirst.get(successor);
      if (known !== undefined && path.has(known)) backEdges.push([block, known]);
      (known ?? this.visit(successor, leaders, path, backEdges)).predecessors.push(block);
    }
    path.delete(block);
    this.blocks.push(block);
    return block;
  }

  /** A cycle that can be entered other than by its header makes no loop. The interpreter takes its edge back. */
  private addLoop(source: Block, header: Block): void {
    const members = new Set([header, source]);
    for (const member of members) {
      if (member.order < header.order) return;
      if (member !== header) for (const predecessor of member.predecessors) members.add(predecessor);
    }
    header.loop = new Set([...(header.loop ?? []), ...members]);
  }
}

/** Compiled code ends at a yield, and is entered anew after it. */
function successorsOf(site: Instruction): Instruction[] {
  if (site.next === site || site.opcode === Op.YIELD_VALUE || site.opcode === Op.RETURN_GENERATOR) return [];
  return site.target === undefined ? [site.next] : [site.target, site.next];
}
