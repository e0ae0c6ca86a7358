// Vitest takes over the `import()` of a dependency only in its TypeScript files, so the package holds this one as it is.
export default (file: string): Promise<unknown> => import(/* @vite-ignore */ file);
