// seedrandom's entry brings all seven of its generators into a bundle, and its single ones have no published types.
declare module "seedrandom/lib/*" {
  export default function generator(seed: string): () => number;
}
