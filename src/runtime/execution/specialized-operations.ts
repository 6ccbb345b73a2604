export function specializedHelpers(): object { return {}; }
